"""Input workbooks, the template, and marked copies of faulty files."""
