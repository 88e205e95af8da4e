"""Writing a project's results for people and for other tools. docs/formats.md describes them."""
