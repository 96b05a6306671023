// SPDX-License-Identifier: GPL-3.0-or-later

#include "core/calendar.h"
#include "core/text.h"
#include <gnuradio/deepspace/errors.h>

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <cmath>
#include <ctime>
#include <regex>

namespace gr::deepspace {

Time operator+(const Time& time, double seconds)
{
    // This limit is far beyond any date, yet safe to convert to an integer. NaN becomes
    // the lower limit.
    constexpr double limit = 1e15;
    seconds = std::fmin(std::fmax(seconds, -limit), limit);
    const double whole = std::floor(seconds);
    auto step = static_cast<int64_t>(whole);
    double fraction = time.fraction + (seconds - whole);
    // Fractions such as 0.7 + 0.3 fall an ulp short of the second that they mean.
    if (fraction > 1 - 1e-15) {
        fraction = std::max(0.0, fraction - 1);
        ++step;
    }
    const bool leaves_leap = time.leap && step > 0;
    return { time.seconds + step - (leaves_leap ? 1 : 0),
             fraction,
             time.leap && step == 0 };
}

namespace {

//! 0 if the year has no such day.
int64_t day_of_year(int year, int month, int day)
{
    std::tm date{};
    date.tm_year = year - 1900;
    date.tm_mon = month - 1;
    date.tm_mday = day;
    timegm(&date);
    return date.tm_mon == month - 1 && date.tm_mday == day ? date.tm_yday + 1 : 0;
}

//! 0 if the word does not begin like a month's name.
int month_named(std::string word)
{
    constexpr std::array<std::string_view, 12> months{ "jan", "feb", "mar", "apr",
                                                       "may", "jun", "jul", "aug",
                                                       "sep", "oct", "nov", "dec" };
    std::transform(word.begin(), word.end(), word.begin(), [](unsigned char letter) {
        return std::tolower(letter);
    });
    const auto* found = std::find(months.begin(), months.end(), word.substr(0, 3));
    return found == months.end() ? 0 : static_cast<int>(found - months.begin()) + 1;
}

//! Takes a date by day of year, or with its month as a number or a name. Without a name,
//! the year comes first.
std::optional<Time> midnight_of(const std::string& date)
{
    static const std::regex parts(R"([a-zA-Z]+|\d{1,4})");
    int month = -1;
    std::vector<std::string> numbers;
    for (std::sregex_iterator each(date.begin(), date.end(), parts), end; each != end;
         ++each) {
        if (std::isdigit(static_cast<unsigned char>(each->str()[0])) != 0) {
            numbers.push_back(each->str());
        } else {
            month = month_named(each->str());
        }
    }
    if (month >= 0 && numbers[0].size() < 4) {
        std::swap(numbers[0], numbers[1]);
    }
    const int year = std::stoi(numbers[0]);
    if (month >= 0) {
        return to_time({ year, day_of_year(year, month, std::stoi(numbers[1])), 0 });
    }
    if (numbers.size() == 2 && numbers[1].size() == 3) {
        return to_time({ year, std::stoi(numbers[1]), 0 });
    }
    const int month_and_day = numbers.size() == 2
                                  ? std::stoi(numbers[1])
                                  : std::stoi(numbers[1]) * 100 + std::stoi(numbers[2]);
    return to_time(
        { year, day_of_year(year, month_and_day / 100, month_and_day % 100), 0 });
}

double decimal_fraction(const std::string& digits)
{
    double numerator = 0;
    double denominator = 1;
    for (const char digit : digits.substr(0, 15)) {
        numerator = numerator * 10 + (digit - '0');
        denominator *= 10;
    }
    return numerator / denominator;
}

} // namespace

Time parse_time(std::string_view text)
{
    enum {
        date = 1,
        hour,
        minute,
        second,
        compact,
        decimals,
        half,
        sign,
        zone_h,
        zone_m
    };
    static const std::regex whole(
        R"(\s*(\d{4}(?:[-/.]\d\d?[-/.]\d\d?|-?\d\d-?\d\d|[-/.]?\d{3}))"
        R"(|(?:\d{4}|\d\d?)[-/,. ]{1,2}[a-z]{3,9}[-/,. ]{1,2}\d{1,4})"
        R"(|[a-z]{3,9}[-/,. ]{1,2}\d\d?[-/,. ]{1,2}\d{4}))"
        R"((?:[T\s,;"/:_-]+(?:(\d\d?):(\d\d)(?::(\d\d))?|(\d{4}(?:\d\d)?))(?:[.,](\d+))?)"
        R"((?:\s*([AP])M)?)?)"
        R"(\s*(?:([+-])(\d\d)(?::?(\d\d))?)?\s*(?:Z|UTC|GMT)?\s*)",
        std::regex::icase);
    const std::string spelling(text.substr(0, 80));
    std::smatch match;
    if (text.size() > spelling.size() || !std::regex_match(spelling, match, whole)) {
        throw ArgumentError(
            fmt::format("{} is not a time; write it as 2026-02-08T12:00:00.5 "
                        "or, by day of year, 2026-039T12:00:00.5",
                        quoted(spelling)));
    }
    const auto part = [&](int group) {
        return match[group].matched ? std::stoi(match[group]) : 0;
    };
    const std::string digits = match[compact].str() + "000000";
    const auto clock = [&](int group) {
        const auto place = static_cast<size_t>(group - hour);
        return match[compact].matched ? std::stoi(digits.substr(2 * place, 2))
                                      : part(group);
    };
    int hours = clock(hour);
    if (match[half].matched && hours <= 12) {
        hours = hours % 12 + (std::toupper(*match[half].first) == 'P' ? 12 : 0);
    }
    auto time = midnight_of(match[date]);
    if (time) {
        const int zone =
            (part(zone_h) * 60 + part(zone_m)) * (match[sign] == "-" ? -1 : 1);
        time->seconds += (hours * 60 + clock(minute) - zone) * 60 + clock(second);
        time->fraction = decimal_fraction(match[decimals]);
        time->leap = clock(second) == 60;
    }
    const bool has_seconds = match[second].matched || match[compact].length() == 6;
    if (!time || hours > 23 || clock(minute) > 59 || clock(second) > 60 ||
        (match[decimals].matched && !has_seconds) ||
        (time->leap && time->seconds % seconds_per_day != 0)) {
        throw ArgumentError(fmt::format(
            "{} is not a date and time of the years 1900 to 3000", quoted(spelling)));
    }
    return *time;
}

std::string to_string(const Time& time)
{
    const int64_t nanoseconds = std::llround(time.fraction * 1e9);
    if (nanoseconds >= 1'000'000'000) {
        return to_string(whole_second(time) + 1.0);
    }
    const int leap = time.leap ? 1 : 0;
    const std::time_t seconds = time.seconds - leap;
    std::tm date{};
    gmtime_r(&seconds, &date);
    std::string text = fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:09}",
                                   date.tm_year + 1900,
                                   date.tm_mon + 1,
                                   date.tm_mday,
                                   date.tm_hour,
                                   date.tm_min,
                                   date.tm_sec + leap,
                                   nanoseconds);
    text.erase(text.find_last_not_of('0') + 1);
    if (text.back() == '.') {
        text.pop_back();
    }
    return text;
}

} // namespace gr::deepspace
