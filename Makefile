PYTHON ?= python

.PHONY: build test lint manual

build:
	$(PYTHON) setup.py --quiet build_ext --inplace
	$(PYTHON) -m compileall -q mpegdc

test: build
	$(PYTHON) -m pytest

lint:
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy
	lint-imports --no-cache

# Rewrites what the manual says that its examples print. PAGES=docs/shots.md does one page.
manual:
	$(PYTHON) -m docs.examples $(PAGES)
