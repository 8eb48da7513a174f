"""Search for, certify and simulate quantum convolutional and turbo codes.

The names in `__init__.pyi` are the public interface, and the modules that define them may change.
Each is imported on first use, which keeps the command quick to start.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
