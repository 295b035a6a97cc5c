package main

import (
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/account/accounttest"
)

func TestMembersKeepTheDirectoryContract(t *testing.T) {
	accounttest.Run(t, func(t *testing.T) accounttest.Fixture {
		club, err := openMembers(t.Context(), ":memory:")
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = club.db.Close() })
		club.cost = bcrypt.MinCost
		return accounttest.Fixture{
			Directory: club, UnknownID: "999", NoHandles: true, NoPasswordless: true,
			Add: func(t *testing.T, s accounttest.Seed) (id account.ID) {
				err := club.add(t.Context(), s.Email, "", s.Password)
				if err == nil {
					err = club.db.QueryRow(`UPDATE members SET banned = ? WHERE email = ? RETURNING CAST(id AS TEXT)`,
						s.Disabled, s.Email).Scan(&id)
				}
				if err != nil {
					t.Fatal(err)
				}
				return id
			},
		}
	})
}
