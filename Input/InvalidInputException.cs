namespace Fleet.Input;

/// <summary>
/// Something that a user supplied is wrong. The message names the place, the cause and the valid choices.
/// </summary>
public sealed class InvalidInputException(string message) : Exception(message);
