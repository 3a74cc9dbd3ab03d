"""Support for editors: a Pygments lexer and a language server."""
