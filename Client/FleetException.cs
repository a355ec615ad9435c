using System.Net;

namespace Fleet.Client;

/// <summary>The silo refused a request, or could not be reached.</summary>
public sealed class FleetException : Exception
{
    /// <summary>Makes the exception for a problem.</summary>
    public FleetException(HttpStatusCode? status, string detail, Exception? innerException = null)
        : base(detail, innerException) => Status = status;

    /// <summary>The status of the answer. Null where none came.</summary>
    public HttpStatusCode? Status { get; }

    /// <summary>The cause, in words.</summary>
    public string Detail => Message;

    /// <summary>How long the silo asked to be left alone.</summary>
    public TimeSpan? RetryAfter { get; init; }

    /// <summary>True where the silo is away or busy, and the same request may succeed later.</summary>
    public bool IsTransient => Status is null or HttpStatusCode.TooManyRequests or >= HttpStatusCode.BadGateway;

    /// <summary>True where the request is known not to have been carried out.</summary>
    internal bool WasNotTaken =>
        Status == HttpStatusCode.TooManyRequests
        || InnerException
            is HttpRequestException
            {
                HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError
            };
}
