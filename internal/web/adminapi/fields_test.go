package adminapi

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/site"
)

// fill gives every field a value that no other has.
func fill(v reflect.Value, count *int) {
	switch *count++; v.Kind() {
	case reflect.String:
		v.SetString(fmt.Sprint(*count))
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0), count)
	case reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), count)
		}
	default:
		v.SetInt(int64(*count))
	}
}

func survives[T any](t *testing.T, thereAndBack func(T) T) {
	t.Helper()
	var want T
	fill(reflect.ValueOf(&want).Elem(), new(int))
	if got := thereAndBack(want); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

// A setting that the API did not know would be lost at the next PATCH.
func TestEverySettingHasItsFieldInTheAPI(t *testing.T) {
	survives(t, func(s site.Settings) site.Settings { return describeSettings(s).parse() })
	survives(t, func(s site.OrgSettings) site.OrgSettings { return describeOrgSettings(s).parse() })
	survives(t, func(c providers.Config) providers.Config { return describeSenders(sites.View{Senders: c}).parse() })
}
