"""What a parameterised notebook calls, in Jupyter, under papermill and under Quarto."""

from .options import check_parameters, parameters, start_parameters
from .quarto import prepare_quarto
from .showing import show

__all__ = ["check_parameters", "parameters", "prepare_quarto", "show", "start_parameters"]
