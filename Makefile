PYTHON ?= python3
HOST ?= 127.0.0.1
PORT ?= 8000
BIN := .venv/bin
RESIDENTS_TEMPLATES := templates --extend-exclude templates/admin --profile jinja
ADMIN_TEMPLATES := templates/admin --profile django
TIDY_CSS := $(BIN)/css-beautify --indent-size 2 --end-with-newline --space-around-combinator
TIDY_JS := $(BIN)/js-beautify --indent-size 2 --end-with-newline --brace-style collapse,preserve-inline

.PHONY: run test quick lint format messages bench

run: .venv/run-ready
	@exec $(BIN)/python manage.py serve --host $(HOST) --port $(PORT)

test: .venv/dev-ready
	$(BIN)/python -m pytest -n auto --maxprocesses 4 $(ARGS)

quick: .venv/dev-ready
	$(BIN)/python -m pytest -n auto --maxprocesses 4 -m "not database and not browser and not process and not slow" $(ARGS)

lint: .venv/dev-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint --lint --check $(RESIDENTS_TEMPLATES)
	$(BIN)/djlint --lint --check $(ADMIN_TEMPLATES)
	for file in static/*.css; do $(TIDY_CSS) $$file | diff -u $$file - || exit; done
	for file in static/*.js; do $(TIDY_JS) $$file | diff -u $$file - || exit; done
	! grep -rnE '.{121}' templates static --include '*.html' --include '*.css' --include '*.js'
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python manage.py makemigrations --check --dry-run --settings tests.settings

format: .venv/dev-ready
	$(BIN)/ruff format .
	$(BIN)/djlint --reformat --warn $(RESIDENTS_TEMPLATES)
	$(BIN)/djlint --reformat --warn $(ADMIN_TEMPLATES)
	$(TIDY_CSS) --replace static/*.css
	$(TIDY_JS) --replace static/*.js

# NEW_LANGUAGE=fr starts a new catalog.
messages: .venv/run-ready
	$(BIN)/python -m tariffs.messages $(NEW_LANGUAGE)

bench: .venv/run-ready
	$(BIN)/python -m benchmarks.server
	$(BIN)/python -m benchmarks.reprice
	$(BIN)/python -m benchmarks.uploads

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/run-ready: requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt
	@touch $@

.venv/dev-ready: requirements.txt requirements-dev.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	@touch $@ .venv/run-ready
