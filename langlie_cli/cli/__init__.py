"""The commands: parse, call, print. Only this layer turns an error into an exit status."""
