package account_test

import (
	"fmt"

	"github.com/relatch/relatch/account"
)

// Key suits an indexed column that a directory's Find can look in.
func ExampleParseIdentifier() {
	for _, typed := range []string{
		" Ana+Shop@Example.com ", "ana@bücher.example", "@Ana", "ana@example.com, ben@example.com",
	} {
		if who, err := account.ParseIdentifier(typed); err != nil {
			fmt.Println(err)
		} else {
			fmt.Println(who.Key(), who.IsEmail())
		}
	}
	// Output:
	// ana+shop@example.com true
	// ana@xn--bcher-kva.example true
	// ana false
	// not a valid email address or handle
}

// A database that ignores accents would return both of these rows. Only one is the person's.
func ExampleIdentifier_Matches() {
	who, _ := account.ParseIdentifier("kim@example.com")
	for _, row := range []account.Account{{Email: "Kim@Example.com"}, {Email: "kím@example.com"}} {
		fmt.Println(row.Email, who.Matches(row))
	}
	// Output:
	// Kim@Example.com true
	// kím@example.com false
}
