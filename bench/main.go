// Command bench measures Relatch beside a bare handler and PocketBase, in turn
// and under the same load, all on loopback. Run it with `make bench`.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

type bench struct {
	bin    string
	rounds int
	// only keeps the subjects whose names hold one of these words.
	only []string
	sink *sink
	// ours are Relatch on each database.
	ours []subject
}

func main() {
	b := &bench{}
	flag.StringVar(&b.bin, "bin", "../.tools/bench", "folder with the relatch, bare and pocketbase binaries")
	flag.IntVar(&b.rounds, "rounds", 5, "rounds of each load; the median is shown")
	postgres := flag.String("postgres", os.Getenv("RELATCH_TEST_POSTGRES_URL"),
		"a PostgreSQL server on this machine; without one, only SQLite is measured")
	parts := flag.String("parts", "load,timing,hashing,scale", "what to measure")
	only := flag.String("only", "", "measure only these subjects, such as PocketBase,SQLite")
	flag.Parse()
	b.only = strings.Split(*only, ",")
	if err := b.run(*postgres, strings.Split(*parts, ",")); err != nil {
		log.Fatal(err)
	}
}

func (b *bench) run(postgres string, parts []string) (err error) {
	if b.bin, err = filepath.Abs(b.bin); err != nil {
		return err
	}
	if b.sink, err = startSink(); err != nil {
		return err
	}
	b.ours = []subject{b.relatch("Relatch, SQLite", "")}
	if postgres != "" {
		b.ours = append(b.ours, b.relatch("Relatch, PostgreSQL", postgres))
	} else {
		fmt.Println("Set RELATCH_TEST_POSTGRES_URL to measure PostgreSQL too.")
	}
	b.ours = b.chosen(b.ours)
	fmt.Printf("%d cores, %s, %d accounts, %d connections, median of %d rounds\n",
		runtime.NumCPU(), runtime.Version(), usualAccounts, connections, b.rounds)
	measures := map[string]func() error{
		"load":    b.compareLoad,
		"timing":  b.compareTiming,
		"hashing": b.compareHashing,
		"scale":   b.compareScale,
	}
	for _, part := range parts {
		if measures[part] == nil {
			return fmt.Errorf("there is no part %q", part)
		}
		if err := measures[part](); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) chosen(lists ...[]subject) []subject {
	return slices.DeleteFunc(slices.Concat(lists...), func(s subject) bool {
		return !slices.ContainsFunc(b.only, func(word string) bool { return strings.Contains(s.name, word) })
	})
}

func header(titles ...string) {
	fmt.Printf("\n| | %s |\n|%s\n", strings.Join(titles, " | "), strings.Repeat(" --- |", len(titles)+1))
}

func median(rounds []flood) (m flood) {
	for _, field := range []func(*flood) *float64{
		func(f *flood) *float64 { return &f.requests },
		func(f *flood) *float64 { return &f.mails },
		func(f *flood) *float64 { return &f.p99 },
		func(f *flood) *float64 { return &f.idle },
		func(f *flood) *float64 { return &f.peak },
		func(f *flood) *float64 { return &f.ready },
		func(f *flood) *float64 { return &f.cpu },
	} {
		var values []float64
		for i := range rounds {
			values = append(values, *field(&rounds[i]))
		}
		slices.Sort(values)
		*field(&m) = values[len(values)/2]
	}
	return m
}

func (b *bench) freshFlood(s subject, round int) (f flood, err error) {
	err = s.fresh(func(p *process) (err error) {
		f, err = b.flood(s, p, usualAccounts, round)
		return err
	})
	return f, err
}

// compareLoad takes the subjects in turn within each round, so that a change in the machine meets them all.
func (b *bench) compareLoad() error {
	subjects := b.chosen([]subject{b.pocketBase()}, b.ours, []subject{b.bare()})
	rounds := make([][]flood, len(subjects))
	for round := range b.rounds {
		for i, s := range subjects {
			f, err := b.freshFlood(s, round)
			if err != nil {
				return err
			}
			rounds[i] = append(rounds[i], f)
			log.Printf("round %d, %s: %.0f requests/s, %.0f mails/s", round+1, s.name, f.requests, f.mails)
		}
	}
	if len(subjects) == 0 {
		return errors.New("-only names no subject")
	}
	timesPeer := "× " + subjects[0].name
	header("requests/s", timesPeer, "mails/s", timesPeer,
		"p99, ms", "CPU, ms each", "idle, MiB", "peak, MiB", "ready, ms")
	peer := median(rounds[0])
	for i, s := range subjects {
		m := median(rounds[i])
		mails := " | "
		if s.sendsMail {
			mails = fmt.Sprintf("%.0f | %.2f", m.mails, m.mails/peer.mails)
		}
		fmt.Printf("| %s | %.0f | %.2f | %s | %.1f | %.2f | %.0f | %.0f | %.0f |\n",
			s.name, m.requests, m.requests/peer.requests, mails, m.p99, m.cpu, m.idle, m.peak, m.ready)
	}
	return nil
}

func (b *bench) compareTiming() error {
	header("AUC, request", "AUC, wrong code", "AUC, failed sign-in")
	for _, s := range b.chosen([]subject{b.pocketBase()}, b.ours) {
		err := s.fresh(func(p *process) error {
			t, err := b.timing(s, p)
			if s.isRelatch {
				fmt.Printf("| %s | %.3f | %.3f | %.3f |\n", s.name, t.request, t.wrongCode, t.signIn)
			} else {
				fmt.Printf("| %s | %.3f | | |\n", s.name, t.request)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) compareHashing() error {
	header("complete resets/s", "hashes/s alone", "share", "peak under sign-ins, MiB")
	for _, s := range b.ours {
		before := hashRate()
		err := s.fresh(func(p *process) error {
			resets, err := b.complete(s, p)
			if err != nil {
				return err
			}
			hashes := (before + hashRate()) / 2
			peak, err := signInFlood(p)
			fmt.Printf("| %s | %.1f | %.1f | %.0f%% | %.0f |\n", s.name, resets, hashes, 100*resets/hashes, peak)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) compareScale() error {
	const manyAccounts, oldRows = 2_000_000, 1_000_000
	header("requests/s, small", "large", "change", "mails/s, small", "large", "change")
	for _, s := range b.ours {
		var small, large []flood
		err := s.with(usualAccounts, func(in installation) error {
			err := enlarge(in, manyAccounts, oldRows)
			for round := 0; round < b.rounds && err == nil; round++ {
				var f flood
				if f, err = b.freshFlood(s, round); err != nil {
					break
				}
				small = append(small, f)
				err = s.serving(in, func(p *process) error {
					f, err := b.flood(s, p, manyAccounts, round)
					large = append(large, f)
					return err
				})
			}
			return err
		})
		if err != nil {
			return err
		}
		before, after := median(small), median(large)
		fmt.Printf("| %s | %.0f | %.0f | %+.0f%% | %.0f | %.0f | %+.0f%% |\n", s.name,
			before.requests, after.requests, 100*(after.requests/before.requests-1),
			before.mails, after.mails, 100*(after.mails/before.mails-1))
	}
	return nil
}
