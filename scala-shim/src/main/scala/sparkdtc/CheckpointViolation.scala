package sparkdtc

/** Thrown at an action when `strict` mode meets a bypass, or `verify` mode a difference. */
final class CheckpointViolation(message: String) extends RuntimeException(message)
