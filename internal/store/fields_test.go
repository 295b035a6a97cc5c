package store

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/secret"
)

// Existing databases hold these forms, so none of them may change.
func TestValuesKeepTheirStoredForm(t *testing.T) {
	t.Parallel()
	tests := []struct {
		name  string
		field field
		want  any
	}{
		{"a text", textField(new(Takeover)), "disown"},
		{"an empty text", textField(new("")), ""},
		{"a damaged text", textField(new("a\x00b\xffc")), "a\ufffdb\ufffdc"},
		{"an optional text", optionalTextField(new("a\x00")), "a\ufffd"},
		{"an empty optional text", optionalTextField(new("")), nil},
		{"a blob", blobField(&secret.Digest{0, 255}), []byte{0, 255}},
		{"an empty blob", blobField(&secret.Digest{}), nil},
		{"an integer", integerField(new(7)), int64(7)},
		{"a boolean", booleanField(new(true)), true},
		{"a time", millisField(new(time.Unix(2, 3_999_999))), int64(2003)},
		{"the zero time", millisField(&time.Time{}), int64(0)},
		{"a duration", durationField(new(2 * time.Second)), int64(2000)},
		{"a list", jsonField(&[]string{"a"}), `["a"]`},
		{"a nil list", jsonField(new([]string)), "null"},
		{"raw JSON", jsonField(new(json.RawMessage(`{"a": 1}`))), `{"a":1}`},
	}
	for _, test := range tests {
		stored, err := test.field.arg()
		got := fmt.Sprintf("%T %#[1]v", stored.value)
		want := fmt.Sprintf("%T %#[1]v", test.want)
		if got != want || err != nil {
			t.Errorf("%s is stored as %s, %v; want %s", test.name, got, err, want)
		}
	}
}

func TestARowTakesNothingFromTheRowBefore(t *testing.T) {
	eachEngine(t, func(t *testing.T, s *Store) {
		hooks := []Webhook{
			{ID: "a", Types: []audit.Type{audit.MessageSent}, Secret: []byte("one"), LastCallAt: Never},
			{ID: "b", Types: []audit.Type{audit.ResetCompleted}, Secret: []byte("two")},
		}
		if err := s.Write(t.Context(), func(tx *Tx) error { return webhookTable.insert(tx, hooks...) }); err != nil {
			t.Fatal(err)
		}
		stored, err := s.Read(t.Context()).Webhooks("", 10)
		if fmt.Sprint(stored) != fmt.Sprint(hooks) || err != nil {
			t.Errorf("got %v, %v; want %v", stored, err, hooks)
		}
	})
}
