// Package faults breaks things around the built command while it is under load,
// and then checks that nothing was lost. The tests run on Linux, on loopback, with
// PostgreSQL clusters of their own.
//
// RELATCH_FAULTS_SEED picks the order of requests and the moments and lengths of
// faults; scheduling still differs between runs. RELATCH_FAULTS_LONG=1 runs the
// long form, which needs a -timeout of 30m. With -v, each test reports its
// duplicates and its delays.
package faults
