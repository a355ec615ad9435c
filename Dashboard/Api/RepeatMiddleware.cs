using Fleet.Storage;

namespace Fleet.Dashboard.Api;

/// <summary>
/// A repeated change may be answered from a read alone, as done already. What it reads may be the first try, which no
/// standby has confirmed, so that must be safe first.
/// </summary>
internal sealed class RepeatMiddleware(RequestDelegate next, WriteProbe probe)
{
    public async Task InvokeAsync(HttpContext context)
    {
        var request = context.Request;
        var mayOnlyRead =
            HttpMethods.IsDelete(request.Method)
            || HttpMethods.IsPatch(request.Method)
            || request.Headers.ContainsKey("Idempotency-Key");
        if (mayOnlyRead && context.Features.Get<Abstractions.Access.Caller>() is not null)
        {
            await probe.SettleAsync();
        }

        await next(context);
    }
}
