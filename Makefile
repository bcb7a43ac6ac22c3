# Each command makes its own virtual environment, and needs only Python 3.11 or later.
PYTHON ?= python3
PAPERS := $(notdir $(patsubst %/,%,$(dir $(wildcard derivations/*/claims.toml))))
EXTRAS ?= test
RUN := .venv/bin
TEST := .venv-test/bin

.PHONY: report test clean

# `make report PDF=1` also compiles the reports, which needs TeX.
report: .venv/ready
	$(RUN)/symrel check derivations
	@for paper in $(PAPERS); do \
	  $(RUN)/symrel report derivations/$$paper -o build/reports/$$paper $(if $(PDF),--pdf) || exit; \
	done

test: .venv-test/ready
	$(TEST)/ruff check .
	$(TEST)/ruff format --check .
	$(TEST)/mypy
	$(TEST)/lint-imports
	$(TEST)/pytest -q -n auto

.venv/ready: pyproject.toml
	$(call environment,.venv,.)

.venv-test/ready: pyproject.toml
	$(call environment,.venv-test,'.[$(EXTRAS)]')

clean:
	rm -rf .venv .venv-test build

define environment
@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "symrel needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
$(PYTHON) -m venv $(1)
$(1)/bin/python -m pip install --quiet --disable-pip-version-check --editable $(2)
@touch $(1)/ready
endef
