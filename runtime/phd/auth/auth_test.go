package auth

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/base/tool"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// published holds tags from vectors.h of SipHash's reference code, by the length of
// the message. The key and the messages are the bytes 0, 1, 2 and so on.
var published = map[int]string{
	0: "310e0edd47db6f72", 1: "fd67dc93c539f874", 2: "5a4fa9d909806c0d", 3: "2d7efbd796666785",
	4: "b7877127e09427cf", 5: "8da699cd64557618", 6: "cee3fe586e46c9cb", 7: "37d1018bf50002ab",
	8: "6224939a79f5f593", 9: "b0e4a90bdf82009e", 15: "e545be4961ca29a1", 16: "db9bc2577fcc2a3f",
	17: "9447be2cf5e99a69", 31: "42c341d8fa92d832", 32: "ce7cf2722f512771", 63: "724506eb4c328a95",
}

func counting(n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(i)
	}
	return b
}

var countingKey = &Key{(*[keyLen]byte)(counting(keyLen))}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestPublishedVectors(t *testing.T) {
	for length, want := range published {
		if got := hex.EncodeToString(countingKey.sum(counting(length))); got != want {
			t.Errorf("%d bytes: got %s, want %s", length, got, want)
		}
	}
}

func TestHardwareGivesTheSameTags(t *testing.T) {
	testenv.Need(t, "iverilog", "vvp")
	bench := filepath.Join(t.TempDir(), "bench")
	_, err := tool.Run(t.Context(), "", "iverilog", "-o", bench, "testdata/siphash_bench.v", "../../../verilog/lib/phd_siphash.v")
	check(t, err)
	out, err := tool.Run(t.Context(), "", "vvp", bench)
	check(t, err)
	want := ""
	for length := range 64 {
		want += fmt.Sprintf("%x\n", countingKey.sum(counting(length)))
	}
	if out != want {
		t.Errorf("got\n%swant\n%s", out, want)
	}
}

func TestKeyFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, errors.Join(CreateKey("a"), CreateKey("b")))
	a, err := ReadKey("a")
	check(t, err)
	b, err := ReadKey("b")
	check(t, err)
	if *a.secret == *b.secret {
		t.Error("two new keys are the same")
	}
	if info, _ := os.Stat("a"); info.Mode() != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("the mode is %v", info.Mode())
	}
	if err := CreateKey("a"); !errors.Is(err, fs.ErrExist) {
		t.Errorf("over an old key: %v", err)
	}

	digits := hex.EncodeToString(counting(keyLen))
	for text, good := range map[string]bool{
		digits: true, "\ufeff" + strings.ToUpper(digits) + "\r\n": true, "\xff\xfe" + strings.Join(strings.Split(digits, ""), "\x00") + "\x00": true,
		"": false, digits[2:]: false, digits + "10": false, digits[1:] + "g": false,
	} {
		check(t, os.WriteFile("c", []byte(text), 0o600))
		key, err := ReadKey("c")
		if good != (err == nil) || good && *key.secret != *countingKey.secret || strings.Contains(fmt.Sprint(err), "0405") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestAKeyIsNeverPrinted(t *testing.T) {
	text := fmt.Sprintf("%v %+[1]v %#[1]v %x %s %+v", countingKey, countingKey, *countingKey, *NewSigner(countingKey))
	if strings.Contains(text, "0405") || strings.Contains(text, "4 5 6") || strings.Contains(text, "0x4, ") {
		t.Errorf("printed %s", text)
	}
}

// ask sends one copy of a query, and returns the gate's reply.
func ask(t *testing.T, g *Gate, s *Signer, seq uint32) []byte {
	request, err := wire.Request{Kind: wire.Query, Seq: seq}.Encode()
	check(t, err)
	passage, admitted := g.Admit(s.Sign(request), Network)
	if !admitted {
		t.Fatal("a signed request was refused")
	}
	r, status, _ := wire.DecodeRequest(passage.Request, 0)
	return passage.Reply(r.Answer(0, status).Encode())
}

func verdict(s *Signer, packet []byte) Verdict {
	_, v := s.Check(packet)
	return v
}

func TestADirectorTakesOnlyTheTrueReply(t *testing.T) {
	g, s := new(Gate), NewSigner(countingKey)
	g.SetKey(countingKey)
	challenge := ask(t, g, s, 1)
	if verdict(s, challenge) != Resend {
		t.Fatal("the first request was not turned away")
	}
	old := ask(t, g, s, 1)
	if verdict(s, challenge) != Ignore || verdict(s, old) != Answered {
		t.Fatal("the second copy was not answered")
	}
	ask(t, g, s, 2)
	reply := ask(t, g, s, 1) // the same number again, so that only the counter tells the replies apart

	unsigned, _, _ := countingKey.open(reply)
	forgeries := [][]byte{old, unsigned, countingKey.sign(s.request, s.latest), reply[:len(reply)-1]}
	for bit := range 8 * len(reply) {
		altered := bytes.Clone(reply)
		altered[bit/8] ^= 1 << (bit % 8)
		forgeries = append(forgeries, altered)
	}
	for _, packet := range forgeries {
		if verdict(s, packet) != Ignore {
			t.Errorf("took %x", packet)
		}
	}
	if verdict(s, reply) != Answered {
		t.Error("the true reply was ignored")
	}
}

func TestADistantDirectorIsNotShutOut(t *testing.T) {
	g, near, far := new(Gate), NewSigner(countingKey), NewSigner(countingKey)
	g.SetKey(countingKey)
	seq := uint32(0)
	for request := range uint32(20) {
		for tries := 0; verdict(far, ask(t, g, far, request)) != Answered; tries++ {
			if tries == 12 {
				t.Fatalf("request %d was turned away %d times", request, tries)
			}
			for range 100 { // while the reply and the next copy travel
				for seq++; verdict(near, ask(t, g, near, seq)) != Answered; {
				}
			}
		}
	}
}

func TestAKeyThatIsCutShortLeavesTheGateClosed(t *testing.T) {
	request, err := wire.Request{Kind: wire.Query}.Encode()
	check(t, err)
	install := countingKey.Install(request)
	for name, giveKey := range map[string]func(*Gate){
		"set":       func(g *Gate) { g.SetKey(countingKey) },
		"installed": func(g *Gate) { g.Admit(install, Host) },
	} {
		g := new(Gate)
		admits := func(packet []byte, from Link) bool {
			_, admitted := g.Admit(packet, from)
			return admitted
		}
		if !admits(request, Network) {
			t.Error("a gate that never had a key refused the network")
		}
		giveKey(g)
		g.Admit(install[:len(install)-1], Host)
		signed := NewSigner(countingKey).Sign(request)
		if admits(request, Network) || admits(signed, Network) || !admits(request, Host) {
			t.Errorf("%s: the gate should obey only the host", name)
		}
		if g.Admit(install, Host); admits(request, Network) || !admits(signed, Network) {
			t.Errorf("%s: with a key again, the gate should admit only signed requests", name)
		}
	}
}
