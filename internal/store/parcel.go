package store

import (
	"errors"
	"strings"
)

// Parcel is a message with its challenge.
type Parcel struct {
	Message   Message
	Challenge Challenge
}

func parcelColumns(p *Parcel) []column {
	return append(messageTable.columns(&p.Message), challengeTable.columns(&p.Challenge)...)
}

var selectParcel = `
	SELECT messages.` + strings.Join(columnNames(messageTable.columns), ", messages.") + `,
		challenges.` + strings.Join(columnNames(challengeTable.columns), ", challenges.") + `
	FROM messages JOIN challenges ON challenges.id = challenge_id
	WHERE messages.id = ?`

// Parcel returns a message with its challenge. One that has been removed comes back closed.
func (r Reader) Parcel(messageID string) (Parcel, error) {
	parcel, err := queryRow(r.batched(), parcelColumns, selectParcel, text(messageID))
	if !errors.Is(err, ErrNotFound) {
		return parcel, err
	}
	m, err := r.Message(messageID)
	if err != nil {
		return Parcel{}, err
	}
	return Parcel{Message: m, Challenge: Challenge{ID: m.ChallengeID, Closed: true}}, nil
}
