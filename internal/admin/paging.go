package admin

const (
	defaultPageSize = 50
	maxPageSize     = 200
)

// Paging asks for one page of a list.
type Paging struct {
	// Cursor is the previous page's Next.
	Cursor string
	// Limit is 50 if zero, and at most 200.
	Limit int
}

// Size returns the number of items to show.
func (p Paging) Size() int {
	if p.Limit <= 0 {
		return defaultPageSize
	}
	return min(p.Limit, maxPageSize)
}

// Rows returns the number of rows to read. The one beyond the page shows that there is a next page.
func (p Paging) Rows() int { return p.Size() + 1 }

// Page is one page of a list.
type Page[T any] struct {
	Items []T
	// Next is the cursor of the following page, or empty on the last.
	Next string
}

// PageOf makes a page from the result of a query for [Paging.Rows] rows.
func PageOf[T any](paging Paging, rows []T, cursor func(T) string) Page[T] {
	size := paging.Size()
	if len(rows) <= size {
		return Page[T]{Items: rows}
	}
	return Page[T]{Items: rows[:size], Next: cursor(rows[size-1])}
}

// MapPage converts each item of a page.
func MapPage[T, U any](page Page[T], convert func(T) (U, error)) (Page[U], error) {
	items := make([]U, len(page.Items))
	for i, item := range page.Items {
		converted, err := convert(item)
		if err != nil {
			return Page[U]{}, err
		}
		items[i] = converted
	}
	return Page[U]{Items: items, Next: page.Next}, nil
}
