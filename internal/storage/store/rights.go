package store

import (
	"context"
	"errors"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
	"github.com/graphlearn/graphlearn/internal/storage/pgconnect"
	"github.com/graphlearn/graphlearn/schema"
)

// CheckRights reports whether the role may record runs, without writing one.
func (s *Store) CheckRights(ctx context.Context) error {
	var readOnly bool
	if err := s.pool.QueryRow(ctx, `SELECT current_setting('transaction_read_only')::boolean`).Scan(&readOnly); err != nil {
		return Explain(err)
	}
	if readOnly {
		return fault.Temporary("the store is read-only, so no run can be recorded. %s", pgconnect.ReadOnlyAdvice)
	}
	return s.requirePrivileges(ctx, `relname IN ('runs', 'results', 'players', 'edges', 'latest_runs')`)
}

// CheckQueueRights reports whether the role may also enqueue and work.
func (s *Store) CheckQueueRights(ctx context.Context) error {
	return s.requirePrivileges(ctx, `relname IN ('tasks', 'batches', 'schedules', 'river_job', 'river_job_id_seq', 'river_leader', 'river_queue')`)
}

func (s *Store) requirePrivileges(ctx context.Context, relations string) error {
	var lacking *string
	var role string
	err := s.pool.QueryRow(ctx, `
		SELECT min(privilege || ' on graphlearn.' || relname), quote_ident(current_user)
		FROM pg_class, unnest(CASE relkind WHEN 'r' THEN '{SELECT,INSERT,UPDATE,DELETE}' WHEN 'v' THEN '{SELECT}' ELSE '{USAGE}' END::text[]) AS privilege
		WHERE relnamespace = 'graphlearn'::regnamespace AND `+relations+`
		  AND NOT CASE relkind WHEN 'S' THEN has_sequence_privilege(oid, privilege) ELSE has_table_privilege(oid, privilege) END`).Scan(&lacking, &role)
	if err == nil && lacking != nil {
		return fault.Invalid("the store's role lacks %s; as the schema's owner, run: GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA graphlearn TO %[2]s; "+
			"GRANT USAGE ON ALL SEQUENCES IN SCHEMA graphlearn TO %[2]s", *lacking, role)
	}
	return Explain(err)
}

// Warnings tells of what does not stop a sync, but should be mended.
func (s *Store) Warnings(ctx context.Context) (warnings []string, err error) {
	if err := s.CheckQueueRights(ctx); errors.Is(err, schema.ErrInvalid) {
		warnings = append(warnings, "enqueue and worker would fail, as "+err.Error())
	} else if err != nil {
		return nil, err
	}
	role, err := findNamesake(ctx, s.pool)
	if role != nil {
		warnings = append(warnings, role.warning())
	}
	return warnings, Explain(err)
}
