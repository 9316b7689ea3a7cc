package main

import "github.com/urfave/cli/v2"

func migrateCommand() command {
	return command{
		name:        "migrate",
		summary:     "create the history's tables in PostgreSQL, or bring them up to date",
		description: "All of them go in the schema graphlearn. It is safe to run again, and from several machines at once.",
		examples:    []string{`graphlearn migrate --store "$DATABASE_URL"`},
		groups:      []flagGroup{{"History", []cli.Flag{storeFlag()}}},
		run: func(c *cli.Context, ui *console) error {
			p, err := newPipeline(c, ui, false)
			if err != nil {
				return err
			}
			return p.Migrate(c.Context)
		},
	}
}
