package compat

import (
	"regexp"
	"strings"
	"testing"
)

// These match the help text. A description is indented further than what it describes.
var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z][a-z0-9 -]*?)(?: [<\[].*)?$`)
	flagLine    = regexp.MustCompile(`^ {2,6}(?:(-\w), )?(--[\w-]+)`)
	variable    = regexp.MustCompile(`\$BATON_\w+`)
)

func TestCommandsFlagsAndVariablesRemain(t *testing.T) {
	help := string(baton(t, "--help"))
	names := flagsOf("baton", help)
	for _, match := range commandLine.FindAllStringSubmatch(help, -1) {
		command := "baton " + match[1]
		names = append(names, command)
		names = append(names, flagsOf(command, string(baton(t, strings.Fields(match[1]+" --help")...)))...)
	}
	checkNames(t, "commands.txt", names)
}

// flagsOf lists the flags in a command's help, and each variable with the flag that it sets.
func flagsOf(command, help string) []string {
	var names []string
	var flag string
	for line := range strings.Lines(help) {
		if match := flagLine.FindStringSubmatch(line); match != nil {
			flag = command + " " + match[2]
			names = append(names, flag)
			if short := match[1]; short != "" {
				names = append(names, command+" "+short)
			}
		}
		for _, name := range variable.FindAllString(line, -1) {
			names = append(names, flag+" "+name)
		}
	}
	return names
}
