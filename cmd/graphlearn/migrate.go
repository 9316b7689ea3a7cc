package main

import "github.com/urfave/cli/v2"

func migrateCommand() command {
	return command{
		name:    "migrate",
		summary: "create the history's tables in PostgreSQL, or bring them up to date",
		description: "All of them go in the schema graphlearn. It is safe to run again, and from several machines at once. " +
			"If a role has that name too, the new schema is kept off its search_path, so that its own tables stay where they were.",
		examples: []string{`graphlearn migrate --store "$DATABASE_URL"`},
		groups:   []flagGroup{{"History", []cli.Flag{storeFlag()}}},
		run: func(c *cli.Context, ui *console) error {
			p, err := newPipeline(c, ui, false)
			if err != nil {
				return err
			}
			if err := p.Migrate(c.Context); err != nil {
				return err
			}
			return describeStore(c, ui)
		},
	}
}

func describeStore(c *cli.Context, ui *console) error {
	history, err := openStore(c)
	if err != nil {
		return err
	}
	defer history.Close()
	path, err := history.NamesakeSearchPath(c.Context)
	if err != nil {
		return err
	} else if path != "" {
		ui.log.Info("new sessions of the role graphlearn have a search_path of their own in this database", "searchPath", path)
	}
	warnings, err := history.Warnings(c.Context)
	for _, warning := range warnings {
		ui.log.Warn(warning)
	}
	return err
}
