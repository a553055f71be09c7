from tests.report.conftest import figures, no_figures

__all__ = ["figures", "no_figures"]
