package store

// SetJobPriority changes the priority of a job, for which River has no call. A higher number is fetched later.
func (tx *Tx) SetJobPriority(jobID int64, priority int) error {
	return tx.exec("UPDATE river_job SET priority = ? WHERE id = ?", integer(priority), arg{jobID})
}
