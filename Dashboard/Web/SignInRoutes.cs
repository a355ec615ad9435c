using Fleet.Abstractions;
using Fleet.Dashboard.Api;
using Fleet.Dashboard.Application.Access;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Fleet.Dashboard.Web;

public static class SignInRoutes
{
    private const string Route = "/sign-in";

    public static string Path(string? returnTo) =>
        returnTo is null or "/" ? Route : $"{Route}?returnTo={Uri.EscapeDataString(returnTo)}";

    public static string LinkPath(string code) => $"{Route}?code={code}";

    internal static void MapSignIn(this WebApplication app)
    {
        app.MapGet(Route, OpenAsync).AllowAnonymous().ExcludeFromDescription();
        app.MapPost(Route, SignInAsync).AllowAnonymous().ExcludeFromDescription();
        app.MapPost("/sign-out", async (HttpContext context, SessionService sessions, IAntiforgery antiforgery) =>
            {
                if (!await antiforgery.IsRequestValidAsync(context))
                {
                    return Results.Redirect("/");
                }

                await sessions.SignOutAsync(SessionCookie.HashOf(context)!);
                SessionCookie.Clear(context);
                return Results.Redirect(Route);
            })
            .WithMetadata(new NeedsSession())
            .ExcludeFromDescription();
    }

    private static async Task<IResult> OpenAsync(
        HttpContext context,
        SessionService sessions,
        string? code,
        string? returnTo
    )
    {
        if (code is null)
        {
            return Form(context, returnTo);
        }

        return await sessions.RedeemLinkAsync(code) is { } secret
            ? Enter(context, secret, returnTo)
            : Form(context, returnTo, "That link has been used or has expired. Sign in with a token.");
    }

    private static async Task<IResult> SignInAsync(
        HttpContext context,
        SessionService sessions,
        IAntiforgery antiforgery,
        string? returnTo
    )
    {
        if (!context.Request.HasFormContentType || !await antiforgery.IsRequestValidAsync(context))
        {
            return Form(context, returnTo, "The form had expired. Please try again.", StatusCodes.Status400BadRequest);
        }

        try
        {
            return
                await sessions.SignInAsync($"{context.Request.Form["token"]}".Trim(), context.ClientAddress())
                    is { } secret
                ? Enter(context, secret, returnTo)
                : Form(
                    context,
                    returnTo,
                    "That token is unknown, expired or revoked. Ask an admin for a new one.",
                    StatusCodes.Status401Unauthorized
                );
        }
        catch (BusyException)
        {
            return Form(
                context,
                returnTo,
                "Too many failed sign-ins from this address. Wait a minute.",
                StatusCodes.Status429TooManyRequests
            );
        }
    }

    private static IResult Enter(HttpContext context, string secret, string? returnTo)
    {
        SessionCookie.Set(context, secret);
        return Results.Redirect(
            returnTo is ['/', ..] && RedirectHttpResult.IsLocalUrl(returnTo) && System.Text.Ascii.IsValid(returnTo)
                ? returnTo
                : "/"
        );
    }

    private static RazorComponentResult<SignIn> Form(
        HttpContext context,
        string? returnTo,
        string? error = null,
        int status = StatusCodes.Status200OK
    ) =>
        new(
            new
            {
                Action = Path(returnTo),
                Error = error,
                Tokens = context.RequestServices.GetRequiredService<IAntiforgery>().GetAndStoreTokens(context),
            }
        )
        {
            StatusCode = status,
        };
}
