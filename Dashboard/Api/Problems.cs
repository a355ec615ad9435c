using Fleet.Abstractions;
using Fleet.Input;
using Microsoft.AspNetCore.WebUtilities;

namespace Fleet.Dashboard.Api;

/// <summary>Turns every failure into an RFC 9457 problem whose detail names the cause.</summary>
internal sealed partial class Problems(RequestDelegate next, ILogger<Problems> logger)
{
    /// <summary>The status and the words for a failure that is no bug.</summary>
    public static (int Status, string Detail)? Explain(Exception error) =>
        error switch
        {
            InvalidInputException => (StatusCodes.Status400BadRequest, error.Message),
            BadHttpRequestException bad => (bad.StatusCode, error.Message),
            ForbiddenException => (StatusCodes.Status403Forbidden, error.Message),
            NotFoundException => (StatusCodes.Status404NotFound, error.Message),
            ConflictException => (StatusCodes.Status409Conflict, error.Message),
            BusyException => (StatusCodes.Status429TooManyRequests, error.Message),
            StorageUnavailableException => (
                StatusCodes.Status503ServiceUnavailable,
                $"storage is unavailable: {error.Message}"
            ),
            _ when Outages.Includes(error) => (
                StatusCodes.Status503ServiceUnavailable,
                "the cluster did not answer in time. The request may have taken effect."
            ),
            _ => null,
        };

    public static Task WriteAsync(HttpContext context, int status, string detail)
    {
        context.Response.StatusCode = status;
        if (status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
        {
            context.Response.Headers.RetryAfter = "5";
        }

        var problem = new
        {
            type = "about:blank",
            title = ReasonPhrases.GetReasonPhrase(status),
            status,
            detail,
        };
        return context.Response.WriteAsJsonAsync(problem, options: null, contentType: "application/problem+json");
    }

    public async Task InvokeAsync(HttpContext context)
    {
        try
        {
            await next(context);
            if (
                context.Response is
                {
                    HasStarted: false,
                    StatusCode: StatusCodes.Status404NotFound or StatusCodes.Status405MethodNotAllowed
                }
            )
            {
                var route = Choices.Quote($"{context.Request.Method} {context.Request.Path}");
                await WriteAsync(
                    context,
                    context.Response.StatusCode,
                    $"there is no route {route}. /openapi/v1.json lists the routes."
                );
            }
        }
        catch (Exception error) when (context.RequestAborted.IsCancellationRequested || context.Response.HasStarted)
        {
            LogIfUnexpected(context, error);
            context.Abort();
        }
        catch (Exception error)
        {
            LogIfUnexpected(context, error);
            var (status, detail) = Explain(error)
                ?? (StatusCodes.Status500InternalServerError, "the silo hit a bug. Its log has the details.");
            await WriteAsync(context, status, detail);
        }
    }

    private void LogIfUnexpected(HttpContext context, Exception error)
    {
        if (Explain(error) is null && error is not IOException)
        {
            LogBug(error, context.GetEndpoint()?.DisplayName);
        }
    }

    [LoggerMessage(LogLevel.Error, "{Endpoint} failed")]
    private partial void LogBug(Exception error, string? endpoint);
}
