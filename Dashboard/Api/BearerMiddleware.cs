using Fleet.Abstractions.Access;
using Fleet.Dashboard.Application.Access;
using Microsoft.AspNetCore.Authorization;

namespace Fleet.Dashboard.Api;

/// <summary>Every request needs a user's token, unless its endpoint says otherwise.</summary>
internal sealed class BearerMiddleware(RequestDelegate next, Authenticator authenticator)
{
    public async Task InvokeAsync(HttpContext context)
    {
        if (context.GetEndpoint()?.Metadata.GetMetadata<IAllowAnonymous>() is not null)
        {
            await next(context);
            return;
        }

        var secret = context.BearerToken();
        if (secret is null || await authenticator.CheckAsync(CredentialKind.User, secret, context.ClientAddress()) is not { } credential)
        {
            context.Response.Headers.WWWAuthenticate = "Bearer";
            await Problems.WriteAsync(
                context, StatusCodes.Status401Unauthorized, secret is null ? "send a token as 'Authorization: Bearer TOKEN'." : "the token is unknown, expired or revoked.");
            return;
        }

        context.Features.Set(Authenticator.CallerOf(credential));
        await next(context);
    }
}
