module github.com/phd-hls/phd

go 1.26
