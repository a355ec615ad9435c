using Fleet.Abstractions;
using Fleet.Abstractions.Access;
using Fleet.Dashboard.Application;
using Fleet.Input;
using Microsoft.AspNetCore.Http.Features;

namespace Fleet.Dashboard.Api;

/// <summary>
/// The parts of a request that Fleet reads itself, because the framework's binding refuses bad input without saying
/// why.
/// </summary>
internal sealed class ApiRequest(HttpContext context)
{
    public HttpContext Context => context;

    public Caller Caller => context.Caller();

    public PageRequest Page =>
        new(
            Query("limit")?.WholeNumber(1, PageRequest.MostLimit) ?? PageRequest.DefaultLimit,
            Query("after")?.Parse(text => Names.Parse("'next' value", text, Names.LongestId))
        );

    /// <summary>Any near spelling counts, because a mistyped one would otherwise make the change for real.</summary>
    public bool DryRun =>
        context
            .Request.Query.Keys.Where(key => key.StartsWith("dry", StringComparison.OrdinalIgnoreCase))
            .Any(key => Query(key)?.Switch ?? true);

    public static ValueTask<ApiRequest?> BindAsync(HttpContext context) =>
        ValueTask.FromResult<ApiRequest?>(new ApiRequest(context));

    public Node? Query(string name) => Requests.Query(name, context.Request.Query[name]);

    public async Task<Node> JsonAsync() => Document.ReadJson(await BytesAsync(Document.MostBytes));

    public async Task<byte[]> BytesAsync(int most)
    {
        var tooLarge = new BadHttpRequestException(
            $"the body of this request has at most {most >> 20} MiB.",
            StatusCodes.Status413PayloadTooLarge
        );
        if (context.Request.ContentLength > most)
        {
            throw tooLarge;
        }

        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = most;
        using var body = new MemoryStream();
        try
        {
            await context.Request.Body.CopyToAsync(body, context.RequestAborted);
        }
        catch (BadHttpRequestException error) when (error.StatusCode == tooLarge.StatusCode)
        {
            throw tooLarge;
        }

        return body.ToArray();
    }
}
