package neo4j

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/graphlearn/graphlearn/internal/failure/fault"
)

// A right is any of the privileges that give it, as GRANT spells them.
var (
	createConstraints   = []string{"CREATE CONSTRAINT", "CONSTRAINT MANAGEMENT", "ALL DATABASE PRIVILEGES"}
	createPropertyNames = []string{"CREATE NEW PROPERTY NAME", "NAME MANAGEMENT", "ALL DATABASE PRIVILEGES"}
)

var databasePrivilege = regexp.MustCompile("^(GRANT|DENY) (?:IMMUTABLE )?(.+?) ON (?:(?:HOME|DEFAULT) DATABASE|DATABASE (.+?)) TO ")

// privileges are a user's, as the commands that would give them. They tell of the
// rights that no trial can test, since their effects would outlast a rollback.
type privileges struct {
	commands []string
	// database is the one in use, and empty if the server would not say.
	database string
}

// privileges returns none from a server without roles, such as Neo4j Community.
func (g *Graph) privileges(ctx context.Context) (p privileges, err error) {
	rows, err := g.statement(ctx, "SHOW USER PRIVILEGES AS COMMANDS", nil)
	if err != nil && mayPass(err) {
		return p, err
	}
	for _, row := range rows {
		p.commands = append(p.commands, as[string](row[0]))
	}
	if p.commands != nil {
		if rows, _ := g.statement(ctx, "CALL db.info() YIELD name RETURN name", nil); len(rows) == 1 {
			p.database = as[string](rows[0][0])
		}
	}
	return p, nil
}

// lack reports whether a right is surely missing: denied on this database, or granted on none that could be this one.
func (p privileges) lack(right []string) bool {
	granted := len(p.commands) == 0
	for _, command := range p.commands {
		parts := databasePrivilege.FindStringSubmatch(command)
		if parts == nil || !slices.Contains(right, parts[2]) {
			continue
		}
		database := strings.Trim(parts[3], "`")
		surelyThis := database == "*" || database != "" && database == p.database
		if parts[1] == "DENY" && surelyThis {
			return true
		}
		granted = granted || parts[1] == "GRANT" && (surelyThis || database == "" || p.database == "")
	}
	return !granted
}

// checkPropertyNames fails if the database does not yet know all the names, and the user may not add them.
func (g *Graph) checkPropertyNames(ctx context.Context, p privileges, names []string) error {
	if !p.lack(createPropertyNames) {
		return nil
	}
	rows, err := g.statement(ctx, `CALL db.propertyKeys() YIELD propertyKey WITH collect(propertyKey) AS known
		RETURN [name IN $names WHERE NOT name IN known]`, params{"names": names})
	if err != nil || len(as[[]any](rows[0][0])) == 0 {
		return err
	}
	return fault.Invalid("user %q may not create property names in Neo4j at %s, such as %s; have an administrator grant its role NAME MANAGEMENT on the database",
		g.username, g.address, examples(as[[]any](rows[0][0])))
}
