"""A job to hand on: its tables as a workbook, and all of it as an archive that runs again."""
