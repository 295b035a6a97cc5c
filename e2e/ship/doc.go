// Package ship tests what people take away and run: examples/ and deploy/.
// With the build tag dist, it also tests the .deb and `go install`.
package ship
