module github.com/rlematch/rlematch

go 1.24.0

require (
	github.com/mattn/go-pointer v0.0.1
	golang.org/x/sys v0.38.0
)
