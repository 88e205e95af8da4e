"""The project file: saving, loading, migrating and recovering it."""
