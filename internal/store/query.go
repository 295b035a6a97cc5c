package store

// newStatement returns a statement that has not been run. Queries mark their arguments with ? on both engines.
func (r Reader) newStatement(query string, args ...arg) statement {
	values := make([]any, len(args))
	for i, a := range args {
		values[i] = a.value
	}
	return statement{query: r.store.dialect(query), values: values}
}

// execute runs a statement and returns its error.
func (r Reader) execute(st *statement) error {
	r.run(st)
	return markTaken(st.err)
}

// executeAll runs statements in order until one fails, in one round trip on PostgreSQL.
func (tx *Tx) executeAll(statements []statement) error {
	if tx.sendBatch != nil && len(statements) > 1 {
		pointers := make([]*statement, len(statements))
		for i := range statements {
			pointers[i] = &statements[i]
		}
		return markTaken(tx.sendBatch(pointers))
	}
	for i := range statements {
		if err := tx.execute(&statements[i]); err != nil {
			return err
		}
	}
	return nil
}

// requireRows returns [ErrNotFound] if any of the statements, which have been run, matched no row.
func requireRows(statements ...statement) error {
	for _, st := range statements {
		if st.rows == 0 {
			return ErrNotFound
		}
	}
	return nil
}

// exec runs a statement that returns no rows.
func (tx *Tx) exec(query string, args ...arg) error {
	st := tx.newStatement(query, args...)
	return tx.execute(&st)
}

// execChanged is like exec, and reports whether any row changed.
func (tx *Tx) execChanged(query string, args ...arg) (bool, error) {
	st := tx.newStatement(query, args...)
	if err := tx.execute(&st); err != nil {
		return false, err
	}
	return st.rows > 0, nil
}

// execOne is like exec, and returns [ErrNotFound] if no row changed.
func (tx *Tx) execOne(query string, args ...arg) error {
	st := tx.newStatement(query, args...)
	if err := tx.execute(&st); err != nil {
		return err
	}
	return requireRows(st)
}

// queryRow returns a query's first row, or [ErrNotFound].
func queryRow[T any](r Reader, columns columnsFunc[T], query string, args ...arg) (T, error) {
	var row, none T
	st := r.newStatement(query, args...)
	st.targets = scanTargets(columns(&row))
	if err := r.execute(&st); err != nil {
		return none, err
	}
	if st.rows == 0 {
		return none, ErrNotFound
	}
	return row, nil
}

// queryRows returns all of a query's rows.
func queryRows[T any](r Reader, columns columnsFunc[T], query string, args ...arg) ([]T, error) {
	var row T
	var rows []T
	st := r.newStatement(query, args...)
	st.targets = scanTargets(columns(&row))
	// A query whose batch has failed is run again, and then starts over from index 0.
	st.keepRow = func(index int) { rows = append(rows[:index], row) }
	if err := r.execute(&st); err != nil {
		return nil, err
	}
	return rows[:st.rows], nil
}

// queryValue is like queryRow, for a query that selects one column.
func queryValue[T any](r Reader, newField func(*T) field, query string, args ...arg) (T, error) {
	return queryRow(r, singleColumn(newField), query, args...)
}

// queryValues is like queryRows, for a query that selects one column.
func queryValues[T any](r Reader, newField func(*T) field, query string, args ...arg) ([]T, error) {
	return queryRows(r, singleColumn(newField), query, args...)
}

func singleColumn[T any](newField func(*T) field) columnsFunc[T] {
	return func(value *T) []column { return []column{{field: newField(value)}} }
}

// afterPrefix returns a text that sorts after every text with the given prefix.
func afterPrefix(prefix string) string { return prefix + "\U0010ffff" }
