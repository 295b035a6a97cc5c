package site

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"strings"
)

// Colour is written #rrggbb.
type Colour string

func (c Colour) channels() []byte {
	rgb, _ := hex.DecodeString(strings.TrimPrefix(string(c), "#"))
	return rgb
}

func (c Colour) valid() bool { return len(c) == 7 && c[0] == '#' && len(c.channels()) == 3 }

// luminance is WCAG's relative luminance.
func (c Colour) luminance() float64 {
	sum := 0.0
	for i, channel := range c.channels() {
		linear := float64(channel) / 255 / 12.92
		if channel > 10 {
			linear = math.Pow((float64(channel)/255+0.055)/1.055, 2.4)
		}
		sum += linear * [...]float64{0.2126, 0.7152, 0.0722}[i]
	}
	return sum
}

// Contrast returns WCAG's contrast ratio between two colours.
func (c Colour) Contrast(other Colour) float64 {
	a, b := c.luminance()+0.05, other.luminance()+0.05
	return max(a/b, b/a)
}

// Ink returns white or black, whichever can be read on c.
func (c Colour) Ink() Colour {
	if c.Contrast("#ffffff") >= 4.5 {
		return "#ffffff"
	}
	return "#000000"
}

// ReadableOn returns c, darkened or lightened just enough for text on the background.
func (c Colour) ReadableOn(background Colour) Colour {
	from, to := c.channels(), background.Ink().channels()
	for step := range 20 {
		mix := func(i int) int { return int(from[i]) + (int(to[i])-int(from[i]))*step/20 }
		if mixed := Colour(fmt.Sprintf("#%02x%02x%02x", mix(0), mix(1), mix(2))); mixed.Contrast(background) >= 4.5 {
			return mixed
		}
	}
	return background.Ink()
}

// MaxLogoSize is the most bytes that a logo may have.
const MaxLogoSize = 512 << 10

// LogoRef identifies a logo without holding it.
type LogoRef struct {
	MediaType string
	// Version changes with the picture.
	Version string
}

// Logo is a picture that has been checked.
type Logo struct {
	LogoRef
	Data []byte
}

// ParseLogo tells the picture's type from its bytes, whatever its name says.
func ParseLogo(data []byte) (Logo, error) {
	if len(data) > MaxLogoSize {
		return Logo{}, errors.New("the logo is larger than 512 KiB")
	}
	sum := sha256.Sum256(data)
	logo := Logo{LogoRef: LogoRef{Version: hex.EncodeToString(sum[:6])}, Data: data}
	starts := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
	switch text := bytes.TrimLeft(data, "\ufeff \t\r\n"); {
	case starts("\x89PNG\r\n\x1a\n"):
		logo.MediaType = "image/png"
	case starts("\xff\xd8\xff"):
		logo.MediaType = "image/jpeg"
	case starts("GIF8"):
		logo.MediaType = "image/gif"
	case starts("RIFF") && len(data) > 12 && string(data[8:12]) == "WEBP":
		logo.MediaType = "image/webp"
	case bytes.HasPrefix(text, []byte("<")) && bytes.Contains(text, []byte("<svg")):
		logo.MediaType = "image/svg+xml"
	default:
		return Logo{}, errors.New("the logo must be a PNG, JPEG, GIF, WebP or SVG picture")
	}
	return logo, nil
}
