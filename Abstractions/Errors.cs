namespace Fleet.Abstractions;

public sealed class NotFoundException(string message) : Exception(message);

/// <summary>The request is well formed, but the present state does not allow it.</summary>
public sealed class ConflictException(string message) : Exception(message);

public sealed class ForbiddenException(string message) : Exception(message);

/// <summary>A limit on concurrent work is reached. The same request may succeed later.</summary>
public sealed class BusyException(string message) : Exception(message);

/// <summary>
/// The database cannot be read or written now. A write that ends this way may or may not have been stored.
/// </summary>
public sealed class StorageUnavailableException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>The silo cannot start. The message is one line that says what to fix.</summary>
public sealed class StartupException(string message) : Exception(message);
