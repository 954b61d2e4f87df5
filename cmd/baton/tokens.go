package main

import (
	"fmt"
	"text/tabwriter"

	"github.com/baton-dispatch/baton/internal/auth"
)

// tokensCommand edits the file that `baton serve --tokens` reads. A running server follows it.
type tokensCommand struct {
	Add    tokensAddCommand    `cmd:"" help:"Make a token and print it. The file keeps only its hash."`
	List   tokensListCommand   `cmd:"" help:"List the tokens' names, roles and fleets."`
	Remove tokensRemoveCommand `cmd:"" help:"Revoke a token."`

	File string `name:"tokens" env:"BATON_TOKENS" default:"baton-tokens.json" placeholder:"FILE" help:"The file of tokens (${default})."`
}

type tokensAddCommand struct {
	Name    string    `arg:"" help:"A name for the token, such as its holder's."`
	Role    auth.Role `required:"" enum:"app,driver,dispatcher,operator" placeholder:"ROLE" help:"One of ${enum}."`
	Fleet   string    `placeholder:"ID" help:"The token's fleet. An operator with none has every fleet."`
	Vehicle string    `placeholder:"ID" help:"A driver's vehicle."`
}

func (c *tokensAddCommand) Run(tokens *tokensCommand, term *terminal) error {
	token, err := auth.Add(tokens.File, auth.Grant{Name: c.Name, Role: c.Role, Fleet: c.Fleet, Vehicle: c.Vehicle})
	if err != nil {
		return usageError{err}
	}
	_, err = fmt.Fprintln(term.out, token)
	return err
}

type tokensListCommand struct{}

func (*tokensListCommand) Run(tokens *tokensCommand, term *terminal) error {
	file, err := auth.ReadFile(tokens.File)
	if err != nil {
		return usageError{err}
	}
	table := tabwriter.NewWriter(term.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "name\trole\tfleet\tvehicle")
	for _, e := range file.Tokens {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", e.Name, e.Role, e.Fleet, e.Vehicle)
	}
	return table.Flush()
}

type tokensRemoveCommand struct {
	Name string `arg:"" help:"The token's name."`
}

func (c *tokensRemoveCommand) Run(tokens *tokensCommand) error {
	if err := auth.Remove(tokens.File, c.Name); err != nil {
		return usageError{err}
	}
	return nil
}
