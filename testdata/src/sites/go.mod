module example.com/sites

go 1.26

require github.com/phd-hls/phd v0.0.0

replace github.com/phd-hls/phd => ../recorder
