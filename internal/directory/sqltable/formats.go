package sqltable

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/password/hashes"
)

// sampleHashes reads the hashes of the newest rows, which show what the application writes today.
func (s *schema) sampleHashes(ctx context.Context, c conn) error {
	key := s.id
	if s.credential != nil {
		key = cmp.Or(s.secrets.table.column("id"), s.secrets.where[0].column)
	}
	all, err := c.query(ctx, statement{text: fmt.Sprintf("SELECT %s FROM %s ORDER BY %s DESC LIMIT 200", s.password.read, s.secrets.table.quoted, key.quoted)})
	if err != nil {
		return err
	}
	for _, row := range all {
		if isPassword(row[0]) {
			s.sample = append(s.sample, row[0])
		}
	}
	s.writer = s.format
	usable := func(name string) bool { return name == s.hash || slices.Contains(s.follows, name) }
	if name := s.commonest(s.sample, usable); name != "" && name != s.hash {
		if s.writer, err = hashes.Named(name); err != nil {
			return err
		}
		if strings.HasPrefix(name, "bcrypt") && s.cost != 0 {
			if s.writer, err = hashes.WithCost(s.writer, s.cost); err != nil {
				return err
			}
		}
	}
	for _, hash := range s.sample {
		s.writer = hashes.AtLeast(s.writer, hash)
	}
	return nil
}

// commonest names the wanted format that most of the hashes have, or none.
func (s *settings) commonest(sample []string, wanted func(name string) bool) (best string) {
	counts := map[string]int{}
	for _, hash := range sample {
		if f, err := s.recognise(hash); err == nil && wanted(f.Name()) {
			if counts[f.Name()]++; counts[f.Name()] > counts[best] {
				best = f.Name()
			}
		}
	}
	return best
}

// recognise adds what a hash's shape cannot show: that WordPress escapes what it gives to bcrypt.
func (s *settings) recognise(hash string) (hashes.Format, error) {
	f, err := hashes.Recognise(hash)
	if err == nil && strings.HasPrefix(s.hash, "wordpress") && strings.HasPrefix(f.Name(), "bcrypt") {
		return hashes.Named("wordpress-2y")
	}
	return f, err
}

func (s *settings) verify(ctx context.Context, hash, password, pepper string) (bool, error) {
	f, err := s.recognise(hash)
	if err != nil {
		return false, err
	}
	return hashes.WithPepper(f, pepper).Verify(ctx, hash, password)
}

func (s *settings) checkPassword(f hashes.Format, password string) error {
	if s.maxCharacters > 0 && len(utf16.Encode([]rune(password))) > s.maxCharacters {
		return &account.RefusedError{Reason: "too_many_characters", Limit: s.maxCharacters,
			Message: fmt.Sprintf("The password is too long. Use at most %d characters.", s.maxCharacters)}
	}
	return f.Check(password)
}

// newHash costs no less than the sampled hashes, nor than the one it replaces.
func (s *schema) newHash(ctx context.Context, password, replaces string) (string, error) {
	if err := s.checkPassword(s.writer, password); err != nil {
		return "", err
	}
	hash, err := hashes.WithPepper(hashes.AtLeast(s.writer, replaces), s.pepper).Hash(ctx, password)
	// A MySQL server that is not strict would cut the hash and say nothing.
	if width := s.password.width; width > 0 && len(hash) > width {
		return "", fmt.Errorf("%s.%s holds %d characters, and a %s hash needs %d", s.secrets.table.name, s.password.name, width, s.writer.Name(), len(hash))
	}
	return hash, err
}
