package console

import (
	"html/template"
	"strings"
)

// templateFuncs are what templates may call. Most build the argument of a partial: one starts it, and the others
// take it last and return it changed, so that they chain in a pipeline:
//
//	{{template "cell" text .Name | href .Path | note .Email}}
func templateFuncs() template.FuncMap {
	return template.FuncMap{
		"count":    count,
		"day":      day,
		"delivery": deliveryName,
		"join":     strings.Join,
		"language": languageName,
		"lower":    strings.ToLower,
		"percent":  percent,
		"plural":   plural,
		"span":     span,

		// partials/fields.html; [form.Field] starts the pipeline.
		"label":       withLabel,
		"hint":        withHint,
		"placeholder": withPlaceholder,
		"type":        withType,
		"half":        withHalfWidth,
		"blank":       withBlankOption,
		"option":      withOption,
		"keeping":     withSavedOption,
		"radio":       withRadio,
		"inherits":    withInherited,

		// partials/cells.html
		"text":  textCell,
		"when":  timeCell,
		"href":  withHref,
		"note":  withNote,
		"logo":  withLogo,
		"badge": newBadge,

		// partials/lists.html
		"empty":  newEmptyState,
		"action": withAction,

		// partials/notices.html
		"copyable": newCopyable,

		// partials/figures.html
		"figure":  newFigure,
		"caption": withCaption,
		"toneIf":  withToneIf,
		"title":   withTitle,
		"series":  withSeries,
	}
}
