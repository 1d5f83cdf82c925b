# Simulates the merger of two magazine publishers through REST.
#
# Start `mergerlab serve`, and run `Rscript clients/r/merger.R` in the clone.
# MERGERLAB_URL names another server, and MERGERLAB_API_KEY its key.

library(httr2)

# Turns a data frame into the API's table of typed columns.
as_table <- function(frame) {
  column <- function(name) {
    x <- frame[[name]]
    if (is.numeric(x)) {
      numbers <- lapply(x, function(value) if (is.na(value)) "NaN" else value)
      return(list(name = name, numbers = numbers))
    }
    list(name = name, texts = as.list(ifelse(is.na(x), "", as.character(x))))
  }
  list(columns = lapply(names(frame), column))
}

# Names each fault in an error.
causes <- function(response) {
  error <- resp_body_json(response, simplifyVector = TRUE)
  faults <- error$details$field_violations[[1]]
  if (is.null(faults)) {
    return(error$message)
  }
  paste0(faults$field, ": ", faults$description)
}

# Calls a method. Each table of the result is a data frame.
mergerlab <- function(route, body) {
  url <- Sys.getenv("MERGERLAB_URL", "http://127.0.0.1:8080")
  key <- Sys.getenv("MERGERLAB_API_KEY")
  # The default of four digits would round the data.
  json <- jsonlite::toJSON(body, auto_unbox = TRUE, digits = I(17))
  call <- request(paste0(url, "/v1/", route)) |>
    req_body_raw(json, "application/json") |>
    req_error(body = causes)
  if (nzchar(key)) {
    call <- req_auth_bearer_token(call, key)
  }
  result <- resp_body_json(req_perform(call), simplifyVector = TRUE)
  for (text in paste0(result$warnings$code, ": ", result$warnings$message,
                      recycle0 = TRUE)) {
    warning(text, call. = FALSE)
  }
  result
}

result <- mergerlab("platform:simulateMerger", list(
  products = as_table(read.csv("examples/data/magazines.csv")),
  columns = list(product = "magazine", firm = "publisher"),
  sides = list(
    list(
      name = "readers",
      columns = list(
        price = "reader_price", quantity = "readers", nest = "issues"
      ),
      market_size = 4e7,
      logit = list(
        price_coefficient = -0.14,
        network_coefficient = 2.855,
        nesting_parameter = 0.292
      )
    ),
    list(
      name = "advertisers",
      columns = list(price = "advertiser_price", quantity = "advertisers"),
      market_size = 152,
      multihoming = list(sigma = 1.359)
    )
  ),
  mergers = list(list(firms = list("BMK", "WAZ")))
))

print(result$totals[c("side", "price_change", "surplus_change")], digits = 4)
