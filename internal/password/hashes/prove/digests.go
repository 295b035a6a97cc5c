package prove

import (
	"fmt"
	"strings"

	"github.com/relatch/relatch/internal/password/hashes"
)

// digestInputs are the orders in which applications hash once. H stands for the digest itself.
var digestInputs = []string{
	"password + salt", "salt + password",
	"password", "H(password)", "H_bytes(password)", "md5(password)", "sha1(password)", "utf16(password)",
	"salt + H(password)", "H(password) + salt", "H(salt) + H(password)", "H(password) + H(salt)", "H(salt) + password",
	"password + H(salt)", "H(password + salt)", "H(salt + password)", "salt + H(salt + password)",
	"salt + H(password + salt)", "salt + H(salt + H(password))", "H_bytes(password) + salt", "salt + H_bytes(password)",
	"md5(password) + salt", "salt + md5(password)", "sha1(password) + salt", "salt + sha1(password)",
	"salt + password + salt", "salt + utf16(password)", "utf16(password) + salt", "utf16(password + salt)",
	"utf16(salt + password)", `password + "{" + salt + "}"`, `"--" + salt + "--" + password + "--"`,
	"password + pepper", "pepper + password", "pepper + H(password)", "H(password) + pepper",
	"password + salt + pepper", "password + pepper + salt", "salt + password + pepper", "salt + pepper + password",
	"pepper + password + salt", "pepper + salt + password",
}

// repetition is a way to stretch a digest. favourite is the default rounds of a library that works so, if any.
type repetition struct {
	input, repeat string
	favourite     int
}

var repetitions = []repetition{
	{"password + salt", "hex(previous)", 20}, // Authlogic
	{"salt + password", "hex(previous)", 0},
	{"password", "hex(previous)", 0},
	{"password + salt", "previous", 0},
	{"salt + password", "previous", 0},
	{"password", "previous", 0},
	{`password + "{" + salt + "}"`, `previous + password + "{" + salt + "}"`, 5000}, // Symfony
	{"password", "previous + password", 5000},                                       // Symfony without a salt
	{"password + salt", "previous + password + salt", 0},
	{"password + salt", "hex(previous) + salt", 0},
	{`password + "--" + salt`, "hex(previous)", 0},
	{"password + salt + pepper", "hex(previous)", 0},
	{
		`pepper + "--" + salt + "--" + password + "--" + pepper`,
		`hex(previous) + "--" + salt + "--" + password + "--" + pepper`, 0,
	},
}

var usualDigestRounds = []rounds{
	{2, 0.1}, {3, 0.1}, {5, 0.1}, {10, 0.1}, {20, 0.1}, {100, 0.05}, {500, 0.02}, {1000, 0.05}, {1024, 0.05},
	{5000, 0.05}, {10_000, 0.01},
}

// addDigests plans a digest that is as long as the key: once, as an HMAC, and repeated.
func addDigests(p *plan, r reading, h hints, name string) {
	weight := h.weigh("", name)
	if strings.HasPrefix(name, "sha3-") {
		weight *= 0.02
	}
	once := construction{hashes.Recipe{Function: name}, weight}
	p.add(r, once, inputsOf(name, digestInputs...))
	for _, separator := range []string{":", "$", "|", ".", "-", "_", "--", " "} {
		p.add(r, once, inputsOf(name,
			fmt.Sprintf("salt + %q + password", separator), fmt.Sprintf("password + %q + salt", separator)))
	}

	hmac := construction{hashes.Recipe{Function: "hmac-" + name}, weight}
	p.add(r, hmac, inputsOf(name, "password", "password + pepper", "utf16(password)", "salt + utf16(password)"))
	p.add(r, hmac.withSaltInput("password", 1), inputsOf(name, "salt"))
	p.add(r, hmac.withSaltInput("pepper", 1), inputsOf(name, "password", "password + salt", "salt + password"))

	for _, count := range h.roundsToTry(usualDigestRounds) {
		for _, each := range repetitions {
			recipe := hashes.Recipe{Function: name, Cost: count.count, Repeat: each.repeat}
			likelihood := count.likelihood / 10
			if count.count == each.favourite {
				likelihood = 0.5
			}
			if count.count > 1 {
				p.add(r, construction{recipe, weight * likelihood}, inputsOf(name, each.input))
			}
		}
	}
}

func inputsOf(digest string, texts ...string) []input {
	var inputs []input
	for _, text := range texts {
		text = strings.ReplaceAll(text, "H", strings.ReplaceAll(digest, "-", "_"))
		if text == "password" {
			text = ""
		}
		inputs = append(inputs, input{text: text, likelihood: 1})
	}
	return inputs
}
