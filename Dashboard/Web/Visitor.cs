using Fleet.Abstractions.Access;
using Fleet.Dashboard.Application.Access;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.Components.Authorization;

namespace Fleet.Dashboard.Web;

/// <summary>
/// The person behind one open tab. A tab lives long, so the session is looked up for everything that it does.
/// </summary>
public sealed class Visitor(
    AuthenticationStateProvider authentication,
    SessionService sessions,
    NavigationManager navigation
)
{
    /// <summary>Null, after sending the browser to the sign-in page, where the session has ended.</summary>
    public async Task<Caller?> CallerAsync()
    {
        var hash = (await authentication.GetAuthenticationStateAsync()).User.FindFirst(SessionCookie.Claim)?.Value;
        var caller = hash is null ? null : await sessions.CallerAsync(hash);
        if (caller is null)
        {
            navigation.NavigateTo(
                SignInRoutes.Path($"/{navigation.ToBaseRelativePath(navigation.Uri)}"),
                forceLoad: true
            );
        }

        return caller;
    }
}
