using Fleet.Dashboard.Application.Access;
using Fleet.Programs;

namespace Fleet.Dashboard.Web;

/// <summary>Marks an endpoint as part of the dashboard.</summary>
public sealed record NeedsSession(bool AdminOnly = false);

internal static class SessionCookie
{
    public const string Claim = "fleet-session";

    private const string Name = "fleet_session";

    public static string? HashOf(HttpContext context) =>
        context.Request.Cookies[Name] is { Length: > 0 } secret ? Secrets.Hash(secret) : null;

    public static void Set(HttpContext context, string secret) =>
        context.Response.Cookies.Append(
            Name,
            secret,
            new CookieOptions
            {
                HttpOnly = true,
                SameSite = SameSiteMode.Strict,
                Secure = context.Request.IsHttps || context.Request.Headers["X-Forwarded-Proto"] == "https",
                MaxAge = SessionService.Lifetime,
            }
        );

    public static void Clear(HttpContext context) => context.Response.Cookies.Delete(Name);
}
