module github.com/rlematch/rlematch/bench

go 1.25.4

replace github.com/rlematch/rlematch => ../

require (
	github.com/coregx/ahocorasick v0.3.1
	github.com/rlematch/rlematch v0.0.0-00010101000000-000000000000
)

require golang.org/x/sys v0.38.0 // indirect
