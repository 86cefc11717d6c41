"""The exceptions that hybrid raises on purpose."""


class HybridError(Exception):
    """Base of all of hybrid's own errors."""


class InputError(HybridError, ValueError):
    """A file, an instance or an option is wrong. The message names the place and the cause."""


class VerificationError(HybridError):
    """A solution, a bound or a cut fails an independent check. The message says what is broken."""
