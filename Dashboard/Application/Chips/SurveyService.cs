using System.Collections.Concurrent;
using System.Diagnostics;
using Fleet.Abstractions.Access;
using Fleet.Abstractions.Chips;
using Fleet.Abstractions.Selectors;
using Fleet.Chips;
using Fleet.Input;
using Fleet.Storage.Chips;

namespace Fleet.Dashboard.Application.Chips;

/// <summary>What the pages need to find their way around a fleet: groups for the heat map, and completions for selectors.</summary>
public sealed class SurveyService(LabelQueries labels)
{
    private const int MostKeys = 100;
    private const int MostSuggestions = 8;
    private const int MostShared = 256;

    /// <summary>A grouping is reused for this many times as long as it took, so however many tabs are open it takes a small share of one core.</summary>
    private const int ReuseFactor = 25;

    private readonly ConcurrentDictionary<
        (string Key, string Selector),
        Lazy<Task<(List<LabelGroup> Groups, Stopwatch Age, TimeSpan Cost)>>
    > _shared = new();

    public async Task<List<string>> GroupingKeysAsync(Caller caller) =>
        [.. await labels.KeysAsync(caller.Scope, MostKeys), "part", "preset", "agent"];

    /// <summary>The most troubled groups first.</summary>
    public async Task<List<LabelGroup>> GroupAsync(Caller caller, string key, string? selector)
    {
        var chosen = Selector.FromQuery(selector).And(caller.Scope);
        var name = (key is "part" or "preset" or "agent" ? key : LabelRules.Key(key), chosen.Text);
        if (
            _shared.TryGetValue(name, out var old)
            && old.Value.IsCompleted
            && !(
                old.Value.IsCompletedSuccessfully
                && await old.Value is var (_, age, cost)
                && age.Elapsed < cost * ReuseFactor
            )
        )
        {
            _shared.TryRemove(new(name, old));
        }

        if (_shared.Count >= MostShared)
        {
            _shared.Clear();
        }

        return (
            await _shared
                .GetOrAdd(name, _ => new(async () =>
                    {
                        var clock = Stopwatch.StartNew();
                        List<LabelGroup> groups =
                        [
                            .. (await labels.GroupAsync(key, chosen))
                                .OrderByDescending(group => (double)group.Troubled / group.Chips)
                                .ThenBy(group => group.Value, StringComparer.Ordinal),
                        ];
                        return (groups, Stopwatch.StartNew(), clock.Elapsed);
                    }))
                .Value
        ).Groups;
    }

    /// <summary>Whole selectors that finish the key or the value being typed at the end of <paramref name="text"/>.</summary>
    public async Task<List<string>> SuggestAsync(Caller caller, string text)
    {
        var start = text.LastIndexOf(',') + 1;
        if (
            text.AsSpan(start).ContainsAny('(', ')', '"')
            || text.Count('(') != text.Count(')')
            || text.Contains('\0', StringComparison.Ordinal)
        )
        {
            return [];
        }

        var equals = text.LastIndexOf('=');
        var (head, typed) =
            equals < start
                ? (text[..start], text[start..].Trim())
                : (text[..(equals + 1)], text[(equals + 1)..].Trim());
        var endings =
            equals < start
                ? (await labels.KeysAsync(caller.Scope, MostKeys))
                    .Concat(LabelRules.BuiltInKeys)
                    .Select(key => (Word: key, Ending: $"{key}="))
                : (await ValuesAsync(caller, text[start..equals].Trim(' ', '!', '='), typed)).Select(value =>
                    (Word: value, Ending: Selector.Quote(value))
                );
        return
        [
            .. endings
                .Where(next => next.Word.StartsWith(typed, StringComparison.OrdinalIgnoreCase) && next.Ending != typed)
                .Take(MostSuggestions)
                .Select(next => head + next.Ending),
        ];
    }

    private async Task<IEnumerable<string>> ValuesAsync(Caller caller, string key, string typed) =>
        key switch
        {
            "part" => Parts.All.Select(part => part.Name),
            "simulated" => ["true", "false"],
            "connection" => Words.All<Connection>(),
            "sync" => Words.All<SyncState>(),
            "load" => Words.All<LoadState>(),
            "lock" => Words.All<LockState>(),
            "preset" or "agent" => (await GroupAsync(caller, key, null)).Select(group => group.Value).OfType<string>(),
            _ => await labels.ValuesAsync(key, typed, caller.Scope, MostSuggestions + 1),
        };
}
