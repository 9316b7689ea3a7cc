package neo4j

import "testing"

// Only Neo4j Enterprise has roles, so the commands here follow its manual.
func TestWhichPrivilegesAllowConstraints(t *testing.T) {
	const access = "GRANT ACCESS ON DATABASE * TO $role"
	for _, c := range []struct {
		commands []string
		lack     bool
	}{
		{nil, false},
		{[]string{access, "GRANT WRITE ON GRAPH * TO $role", "GRANT NAME MANAGEMENT ON DATABASE * TO $role"}, true},
		{[]string{access, "GRANT CONSTRAINT MANAGEMENT ON DATABASE * TO $role"}, false},
		{[]string{access, "GRANT IMMUTABLE CREATE CONSTRAINT ON DATABASE `shop` TO $role"}, false},
		{[]string{access, "GRANT ALL DATABASE PRIVILEGES ON HOME DATABASE TO $role"}, false},
		{[]string{access, "GRANT CREATE CONSTRAINT ON DATABASE `other` TO $role"}, true},
		{[]string{"GRANT CONSTRAINT MANAGEMENT ON DATABASE * TO $role", "DENY CREATE CONSTRAINT ON DATABASE `shop` TO $role"}, true},
		{[]string{"GRANT CONSTRAINT MANAGEMENT ON DATABASE * TO $role", "DENY CREATE CONSTRAINT ON DATABASE `other` TO $role"}, false},
	} {
		if got := (privileges{c.commands, "shop"}).lack(createConstraints); got != c.lack {
			t.Errorf("%q: lacking is %t", c.commands, got)
		}
	}
}
