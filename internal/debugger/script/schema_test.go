package script

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"
)

var schemaPath = filepath.Join("..", "..", "..", "docs", "script.schema.json")

func TestTheSchemaHasEveryKey(t *testing.T) {
	type object struct{ Properties map[string]json.RawMessage }
	var schema struct {
		object
		Definitions struct{ Step object }
	}
	data, err := os.ReadFile(schemaPath)
	if err == nil {
		err = json.Unmarshal(data, &schema)
	}
	if err != nil {
		t.Fatal(err)
	}
	check := func(o object, keys []string) {
		if got, want := slices.Sorted(maps.Keys(o.Properties)), slices.Sorted(slices.Values(keys)); !slices.Equal(got, want) {
			t.Errorf("the schema has %v, and the reader %v", got, want)
		}
	}
	check(schema.object, scriptKeys)
	check(schema.Definitions.Step, stepKeys)
}

// sampleScripts tries every key, in two cases, with every kind of value, and
// every combination of a step's keys.
func sampleScripts() []string {
	values := []string{
		`a`, `""`, `" "`, `null`, `true`, `False`, `"true"`, `"FALSE"`, `yes`, `[]`, `[a]`, `[1, true, null]`, `[[a]]`, `{}`, `{do: a}`, `[{do: a}]`,
		`0`, `3`, `-1`, `2.0`, `1.5`, `1e3`, `0x10`, `1_000`, `"16"`, `"0x10"`, `10000001`,
		`5s`, `0s`, `-5s`, `1m30s`, `1.5 H`, `500 ms`, `"2.5"`, `5 days`, `s`, `.5s`, `1..5s`,
	}
	scripts := []string{
		`{}`, `[a]`, `a`, `{steps: [a], other: 1}`, `{steps: [{do: a, other: 1}]}`,
		`{steps: [&s {do: a, repeat: 2}, {<<: *s, do: b}]}`, `{steps: [&s {do: a}, {<<: [*s], steps: []}]}`,
	}
	for _, value := range values {
		scripts = append(scripts, "steps: ["+value+"]")
		for _, spell := range []func(string) string{strings.ToLower, strings.ToUpper} {
			entries := func(key, needed, usual string) string {
				if key == needed || key == "steps" {
					return "{" + spell(key) + ": " + value + "}"
				}
				return "{" + spell(key) + ": " + value + ", " + spell(needed) + ": " + usual + "}"
			}
			for _, key := range scriptKeys {
				scripts = append(scripts, entries(key, "steps", "[a]"))
			}
			for _, key := range stepKeys {
				scripts = append(scripts, "steps: ["+entries(key, "do", "a")+"]")
			}
		}
	}
	for _, wanted := range []string{"oops", "true", "false"} {
		entries := []string{"do: a", "steps: [a]", "expect: 1", "error: " + wanted, "compare: false", "repeat: 2"}
		for set := range 1 << len(entries) {
			var chosen []string
			for i, entry := range entries {
				if set>>i&1 == 1 {
					chosen = append(chosen, entry)
				}
			}
			scripts = append(scripts, "steps: [{"+strings.Join(chosen, ", ")+"}]")
		}
	}
	return scripts
}

func TestTheSchemaAndTheReaderAgree(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile(schemaPath)
	if err != nil {
		t.Fatal(err)
	}
	accepted, scripts := 0, sampleScripts()
	for _, text := range scripts {
		var doc any
		if err := yaml.Unmarshal([]byte(text), &doc); err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		bySchema, byReader := schema.Validate(doc), parse("s.yaml", text).Err()
		if (bySchema == nil) != (byReader == nil) {
			t.Errorf("%s\nthe schema says: %v\nthe reader says: %v", text, bySchema, byReader)
		} else if byReader == nil {
			accepted++
		}
	}
	if accepted < len(scripts)/10 || accepted > len(scripts)*9/10 {
		t.Errorf("%d of %d scripts were accepted", accepted, len(scripts))
	}
}
