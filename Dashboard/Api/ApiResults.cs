using Microsoft.AspNetCore.Http.HttpResults;

namespace Fleet.Dashboard.Api;

internal static class ApiResults
{
    public static async Task<NoContent> ThenNoContent(this Task work)
    {
        await work;
        return TypedResults.NoContent();
    }
}
