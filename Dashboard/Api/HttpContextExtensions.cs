using Fleet.Abstractions.Access;

namespace Fleet.Dashboard.Api;

public static class HttpContextExtensions
{
    private const string Scheme = "Bearer ";

    public static string? BearerToken(this HttpContext context) =>
        context.Request.Headers.Authorization is [{ } header]
        && header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            ? header[Scheme.Length..].Trim()
            : null;

    public static string ClientAddress(this HttpContext context) =>
        context.Connection.RemoteIpAddress?.ToString() ?? "";

    public static Caller Caller(this HttpContext context) =>
        context.Features.Get<Caller>() ?? throw new InvalidOperationException("The request has no caller.");
}
