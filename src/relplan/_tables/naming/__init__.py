"""Which of a table's headings stand for which inputs. That is settled in `decide` alone."""
