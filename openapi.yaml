openapi: 3.1.0
info:
  title: stormtail
  description: 'Joint extremes of the sea. Upload a dataset, post an analysis, and read its job.

    Add `?wait=60` to an analysis to get the finished job in one call.'
  version: 0.2.0
paths:
  /v1/datasets:
    post:
      tags:
      - datasets
      summary: Upload Dataset
      description: 'Store a file as it came from its provider: as the raw body, as multipart (one or more

        `file` parts and an optional `sites`), or in the inline JSON form. `reading` in the answer says

        what was detected, and the query overrides any of it.'
      operationId: upload_dataset
      parameters:
      - name: encoding
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 256
          - type: 'null'
          description: The text encoding, such as `cp1250` or `shift_jis`.
          title: Encoding
        description: The text encoding, such as `cp1250` or `shift_jis`.
      - name: delimiter
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - comma
            - semicolon
            - tab
            - pipe
            - blanks
            type: string
          - type: 'null'
          description: What stands between the fields of a text table.
          title: Delimiter
        description: What stands between the fields of a text table.
      - name: decimal
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - point
            - comma
            type: string
          - type: 'null'
          description: The decimal mark. The other mark may then separate thousands.
          title: Decimal
        description: The decimal mark. The other mark may then separate thousands.
      - name: header_line
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            maximum: 10000
            minimum: 0
          - type: 'null'
          description: The line or spreadsheet row, counted from 1, that names the columns; 0 if none
            does.
          title: Header Line
        description: The line or spreadsheet row, counted from 1, that names the columns; 0 if none does.
      - name: first_data_line
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            maximum: 10000
            minimum: 1
          - type: 'null'
          description: The line or spreadsheet row, counted from 1, at which the data begin.
          title: First Data Line
        description: The line or spreadsheet row, counted from 1, at which the data begin.
      - name: names
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 1000
          description: Names for all columns of a text table or sheet, in order, in place of the file's.
          default: []
          title: Names
        description: Names for all columns of a text table or sheet, in order, in place of the file's.
      - name: sheets
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 200
          description: The sheets of a workbook, or groups of a NetCDF file, to read and join. By default,
            one.
          default: []
          title: Sheets
        description: The sheets of a workbook, or groups of a NetCDF file, to read and join. By default,
          one.
      - name: members
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 100
          description: Patterns such as `produkt_*.txt` for the files of an archive to read.
          default: []
          title: Members
        description: Patterns such as `produkt_*.txt` for the files of an archive to read.
      - name: variables
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 1000
          description: The columns or variables to keep as series, as the file names them. By default,
            all.
          default: []
          title: Variables
        description: The columns or variables to keep as series, as the file names them. By default, all.
      - name: where
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 100
          description: '`COLUMN=VALUE`: keep only such rows. Values given for one column are alternatives.'
          default: []
          title: Where
        description: '`COLUMN=VALUE`: keep only such rows. Values given for one column are alternatives.'
      - name: time_columns
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 6
          description: The time column, date and clock columns, or year, month, day… in that order; or
            `none`.
          default: []
          title: Time Columns
        description: The time column, date and clock columns, or year, month, day… in that order; or `none`.
      - name: time_format
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 256
          - type: 'null'
          description: '`excel`, `excel1904`, `matlab`, `unix`, `unix_ms`, `julian`, `modified_julian`,

            `decimal_year`, an origin (`hours since 1900-01-01`) or a strptime pattern (`%y%m%d%H`).'
          title: Time Format
        description: '`excel`, `excel1904`, `matlab`, `unix`, `unix_ms`, `julian`, `modified_julian`,

          `decimal_year`, an origin (`hours since 1900-01-01`) or a strptime pattern (`%y%m%d%H`).'
      - name: date_order
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - dmy
            - mdy
            - ymd
            type: string
          - type: 'null'
          description: The order of day, month and year in dates such as 01/02/03.
          title: Date Order
        description: The order of day, month and year in dates such as 01/02/03.
      - name: first_year
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            maximum: 2400
            minimum: 1600
          - type: 'null'
          description: Two-digit years fall in the hundred years that begin with this one. By default
            1950.
          title: First Year
        description: Two-digit years fall in the hundred years that begin with this one. By default 1950.
      - name: time_zone
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 256
          - type: 'null'
          description: 'The zone of times without an offset: `Europe/Amsterdam`, `UTC`, or fixed as `UTC-05:00`.

            Where only some of several files state their zone, it is that of the others.'
          title: Time Zone
        description: 'The zone of times without an offset: `Europe/Amsterdam`, `UTC`, or fixed as `UTC-05:00`.

          Where only some of several files state their zone, it is that of the others.'
      - name: duplicates
        in: query
        required: false
        schema:
          enum:
          - refuse
          - first
          - last
          - mean
          - max
          type: string
          description: What to keep where one time has different values.
          default: refuse
          title: Duplicates
        description: What to keep where one time has different values.
      - name: bad_rows
        in: query
        required: false
        schema:
          enum:
          - refuse
          - skip
          type: string
          description: '`skip` leaves out, with a warning, the rows, times and numbers that cannot be
            read.'
          default: refuse
          title: Bad Rows
        description: '`skip` leaves out, with a warning, the rows, times and numbers that cannot be read.'
      - name: missing
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 100
          description: 'Further codes for a missing value: `CODE` for every column, or `COLUMN=CODE`.
            Several

            numbers may be given in one, as `-77, -88`.'
          default: []
          title: Missing
        description: 'Further codes for a missing value: `CODE` for every column, or `COLUMN=CODE`. Several

          numbers may be given in one, as `-77, -88`.'
      - name: detect_missing
        in: query
        required: false
        schema:
          type: boolean
          description: Whether numbers such as 99.00 and -999 are missing where they stand apart from
            the data.
          default: true
          title: Detect Missing
        description: Whether numbers such as 99.00 and -999 are missing where they stand apart from the
          data.
      - name: flags
        in: query
        required: false
        schema:
          enum:
          - warn
          - apply
          - ignore
          type: string
          description: 'For values that the file flags as bad: `warn` keeps them with a warning, `apply`
            makes them

            missing. Those flagged as absent are missing either way; `ignore` heeds no flag at all.'
          default: warn
          title: Flags
        description: 'For values that the file flags as bad: `warn` keeps them with a warning, `apply`
          makes them

          missing. Those flagged as absent are missing either way; `ignore` heeds no flag at all.'
      - name: station_columns
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 4
          description: In long form, the columns that tell which series a row belongs to; or `none`.
          default: []
          title: Station Columns
        description: In long form, the columns that tell which series a row belongs to; or `none`.
      - name: label_column
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 256
          - type: 'null'
          description: The column that names the rows and is not a series; or `none`.
          title: Label Column
        description: The column that names the rows and is not a series; or `none`.
      - name: units
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 1000
          description: '`COLUMN=UNIT`: the unit to record. Values are never converted.'
          default: []
          title: Units
        description: '`COLUMN=UNIT`: the unit to record. Values are never converted.'
      - name: turn
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 1000
          description: Directions that the file gives as going to. They are turned by 180°, to coming
            from.
          default: []
          title: Turn
        description: Directions that the file gives as going to. They are turned by 180°, to coming from.
      - name: crs
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            pattern: ^(EPSG|epsg):[0-9]{4,6}$
          - type: 'null'
          description: The projection of the file's x and y, such as `EPSG:32631`, in place of any that
            it names.
          title: Crs
        description: The projection of the file's x and y, such as `EPSG:32631`, in place of any that
          it names.
      - name: box
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 100
            pattern: ^\s*[-+]?\d{1,3}(\.\d+)?\s*(,\s*[-+]?\d{1,3}(\.\d+)?\s*){3}$
          - type: 'null'
          description: '`SOUTH,WEST,NORTH,EAST` in degrees: keep only the sites inside.'
          title: Box
        description: '`SOUTH,WEST,NORTH,EAST` in degrees: keep only the sites inside.'
      - name: points
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            maxLength: 50
            pattern: ^\s*[-+]?\d{1,3}(\.\d+)?\s*,\s*[-+]?\d{1,3}(\.\d+)?\s*$
          maxItems: 1000
          description: '`LAT,LON` in degrees: keep only the site with data that is nearest to each.'
          default: []
          title: Points
        description: '`LAT,LON` in degrees: keep only the site with data that is nearest to each.'
      - name: join
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - append
            - merge
            type: string
          - type: 'null'
          description: 'For several files: `append` periods of the same series, or `merge` different series.'
          title: Join
        description: 'For several files: `append` periods of the same series, or `merge` different series.'
      - name: tolerance_minutes
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 1440
            minimum: 0
          - type: 'null'
          description: How far a time may move to meet another file's. By default half the finer step,
            up to 30.
          title: Tolerance Minutes
        description: How far a time may move to meet another file's. By default half the finer step, up
          to 30.
      - name: events_per_year
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 1000000000.0
            exclusiveMinimum: 0
          - type: 'null'
          description: How many rows make a year, where the times cannot tell.
          title: Events Per Year
        description: How many rows make a year, where the times cannot tell.
      - name: synthetic
        in: query
        required: false
        schema:
          type: boolean
          description: Mark the values as simulated, as a first line that begins `# Synthetic` also does.
          default: false
          title: Synthetic
        description: Mark the values as simulated, as a first line that begins `# Synthetic` also does.
      - name: name
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 256
          - type: 'null'
          description: A name for the dataset; by default, the file's.
          title: Name
        description: A name for the dataset; by default, the file's.
      - name: labels
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
          maxItems: 50
          description: Your own labels, each as `KEY:VALUE`, or all as one JSON object.
          default: []
          title: Labels
        description: Your own labels, each as `KEY:VALUE`, or all as one JSON object.
      - name: label
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
          maxItems: 50
          description: The same as `labels`, spelt as in the filter of a list.
          default: []
          title: Label
        description: The same as `labels`, spelt as in the filter of a list.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Dataset'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema:
              type: string
              format: binary
          multipart/form-data:
            schema:
              type: object
              required:
              - file
              properties:
                file:
                  type: array
                  items:
                    type: string
                    format: binary
                sites:
                  type: string
                  format: binary
          application/json:
            schema:
              $ref: '#/components/schemas/InlineData'
    get:
      tags:
      - datasets
      summary: List Datasets
      description: 'Your datasets, newest first: all, or those that pass every filter given.'
      operationId: list_datasets
      parameters:
      - name: q
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 256
          - type: 'null'
          description: List only those with this text in their name, in any case.
          title: Q
        description: List only those with this text in their name, in any case.
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 1000
          minimum: 1
          description: The most items on a page.
          default: 100
          title: Limit
        description: The most items on a page.
      - name: before
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            pattern: ^[0-9a-f]{1,64}$
          - type: 'null'
          description: List what is older than this id.
          title: Before
        description: List what is older than this id.
      - name: label
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
          maxItems: 50
          description: '`KEY:VALUE`: list only those with this label. Repeat it to need several.'
          title: Label
        description: '`KEY:VALUE`: list only those with this label. Repeat it to need several.'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DatasetList'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/datasets/{id}/reread:
    post:
      tags:
      - datasets
      summary: Reread Dataset
      description: 'Make a new dataset from the files that this one was uploaded as. The options in the
        query

        replace all of the earlier ones. The name and the labels are kept, unless given.'
      operationId: reread_dataset
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      - name: encoding
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 256
          - type: 'null'
          description: The text encoding, such as `cp1250` or `shift_jis`.
          title: Encoding
        description: The text encoding, such as `cp1250` or `shift_jis`.
      - name: delimiter
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - comma
            - semicolon
            - tab
            - pipe
            - blanks
            type: string
          - type: 'null'
          description: What stands between the fields of a text table.
          title: Delimiter
        description: What stands between the fields of a text table.
      - name: decimal
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - point
            - comma
            type: string
          - type: 'null'
          description: The decimal mark. The other mark may then separate thousands.
          title: Decimal
        description: The decimal mark. The other mark may then separate thousands.
      - name: header_line
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            maximum: 10000
            minimum: 0
          - type: 'null'
          description: The line or spreadsheet row, counted from 1, that names the columns; 0 if none
            does.
          title: Header Line
        description: The line or spreadsheet row, counted from 1, that names the columns; 0 if none does.
      - name: first_data_line
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            maximum: 10000
            minimum: 1
          - type: 'null'
          description: The line or spreadsheet row, counted from 1, at which the data begin.
          title: First Data Line
        description: The line or spreadsheet row, counted from 1, at which the data begin.
      - name: names
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 1000
          description: Names for all columns of a text table or sheet, in order, in place of the file's.
          default: []
          title: Names
        description: Names for all columns of a text table or sheet, in order, in place of the file's.
      - name: sheets
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 200
          description: The sheets of a workbook, or groups of a NetCDF file, to read and join. By default,
            one.
          default: []
          title: Sheets
        description: The sheets of a workbook, or groups of a NetCDF file, to read and join. By default,
          one.
      - name: members
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 100
          description: Patterns such as `produkt_*.txt` for the files of an archive to read.
          default: []
          title: Members
        description: Patterns such as `produkt_*.txt` for the files of an archive to read.
      - name: variables
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 1000
          description: The columns or variables to keep as series, as the file names them. By default,
            all.
          default: []
          title: Variables
        description: The columns or variables to keep as series, as the file names them. By default, all.
      - name: where
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 100
          description: '`COLUMN=VALUE`: keep only such rows. Values given for one column are alternatives.'
          default: []
          title: Where
        description: '`COLUMN=VALUE`: keep only such rows. Values given for one column are alternatives.'
      - name: time_columns
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 6
          description: The time column, date and clock columns, or year, month, day… in that order; or
            `none`.
          default: []
          title: Time Columns
        description: The time column, date and clock columns, or year, month, day… in that order; or `none`.
      - name: time_format
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 256
          - type: 'null'
          description: '`excel`, `excel1904`, `matlab`, `unix`, `unix_ms`, `julian`, `modified_julian`,

            `decimal_year`, an origin (`hours since 1900-01-01`) or a strptime pattern (`%y%m%d%H`).'
          title: Time Format
        description: '`excel`, `excel1904`, `matlab`, `unix`, `unix_ms`, `julian`, `modified_julian`,

          `decimal_year`, an origin (`hours since 1900-01-01`) or a strptime pattern (`%y%m%d%H`).'
      - name: date_order
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - dmy
            - mdy
            - ymd
            type: string
          - type: 'null'
          description: The order of day, month and year in dates such as 01/02/03.
          title: Date Order
        description: The order of day, month and year in dates such as 01/02/03.
      - name: first_year
        in: query
        required: false
        schema:
          anyOf:
          - type: integer
            maximum: 2400
            minimum: 1600
          - type: 'null'
          description: Two-digit years fall in the hundred years that begin with this one. By default
            1950.
          title: First Year
        description: Two-digit years fall in the hundred years that begin with this one. By default 1950.
      - name: time_zone
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 256
          - type: 'null'
          description: 'The zone of times without an offset: `Europe/Amsterdam`, `UTC`, or fixed as `UTC-05:00`.

            Where only some of several files state their zone, it is that of the others.'
          title: Time Zone
        description: 'The zone of times without an offset: `Europe/Amsterdam`, `UTC`, or fixed as `UTC-05:00`.

          Where only some of several files state their zone, it is that of the others.'
      - name: duplicates
        in: query
        required: false
        schema:
          enum:
          - refuse
          - first
          - last
          - mean
          - max
          type: string
          description: What to keep where one time has different values.
          default: refuse
          title: Duplicates
        description: What to keep where one time has different values.
      - name: bad_rows
        in: query
        required: false
        schema:
          enum:
          - refuse
          - skip
          type: string
          description: '`skip` leaves out, with a warning, the rows, times and numbers that cannot be
            read.'
          default: refuse
          title: Bad Rows
        description: '`skip` leaves out, with a warning, the rows, times and numbers that cannot be read.'
      - name: missing
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 100
          description: 'Further codes for a missing value: `CODE` for every column, or `COLUMN=CODE`.
            Several

            numbers may be given in one, as `-77, -88`.'
          default: []
          title: Missing
        description: 'Further codes for a missing value: `CODE` for every column, or `COLUMN=CODE`. Several

          numbers may be given in one, as `-77, -88`.'
      - name: detect_missing
        in: query
        required: false
        schema:
          type: boolean
          description: Whether numbers such as 99.00 and -999 are missing where they stand apart from
            the data.
          default: true
          title: Detect Missing
        description: Whether numbers such as 99.00 and -999 are missing where they stand apart from the
          data.
      - name: flags
        in: query
        required: false
        schema:
          enum:
          - warn
          - apply
          - ignore
          type: string
          description: 'For values that the file flags as bad: `warn` keeps them with a warning, `apply`
            makes them

            missing. Those flagged as absent are missing either way; `ignore` heeds no flag at all.'
          default: warn
          title: Flags
        description: 'For values that the file flags as bad: `warn` keeps them with a warning, `apply`
          makes them

          missing. Those flagged as absent are missing either way; `ignore` heeds no flag at all.'
      - name: station_columns
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 4
          description: In long form, the columns that tell which series a row belongs to; or `none`.
          default: []
          title: Station Columns
        description: In long form, the columns that tell which series a row belongs to; or `none`.
      - name: label_column
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 256
          - type: 'null'
          description: The column that names the rows and is not a series; or `none`.
          title: Label Column
        description: The column that names the rows and is not a series; or `none`.
      - name: units
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 1000
          description: '`COLUMN=UNIT`: the unit to record. Values are never converted.'
          default: []
          title: Units
        description: '`COLUMN=UNIT`: the unit to record. Values are never converted.'
      - name: turn
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            minLength: 1
            maxLength: 256
          maxItems: 1000
          description: Directions that the file gives as going to. They are turned by 180°, to coming
            from.
          default: []
          title: Turn
        description: Directions that the file gives as going to. They are turned by 180°, to coming from.
      - name: crs
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            pattern: ^(EPSG|epsg):[0-9]{4,6}$
          - type: 'null'
          description: The projection of the file's x and y, such as `EPSG:32631`, in place of any that
            it names.
          title: Crs
        description: The projection of the file's x and y, such as `EPSG:32631`, in place of any that
          it names.
      - name: box
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 100
            pattern: ^\s*[-+]?\d{1,3}(\.\d+)?\s*(,\s*[-+]?\d{1,3}(\.\d+)?\s*){3}$
          - type: 'null'
          description: '`SOUTH,WEST,NORTH,EAST` in degrees: keep only the sites inside.'
          title: Box
        description: '`SOUTH,WEST,NORTH,EAST` in degrees: keep only the sites inside.'
      - name: points
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
            maxLength: 50
            pattern: ^\s*[-+]?\d{1,3}(\.\d+)?\s*,\s*[-+]?\d{1,3}(\.\d+)?\s*$
          maxItems: 1000
          description: '`LAT,LON` in degrees: keep only the site with data that is nearest to each.'
          default: []
          title: Points
        description: '`LAT,LON` in degrees: keep only the site with data that is nearest to each.'
      - name: join
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - append
            - merge
            type: string
          - type: 'null'
          description: 'For several files: `append` periods of the same series, or `merge` different series.'
          title: Join
        description: 'For several files: `append` periods of the same series, or `merge` different series.'
      - name: tolerance_minutes
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 1440
            minimum: 0
          - type: 'null'
          description: How far a time may move to meet another file's. By default half the finer step,
            up to 30.
          title: Tolerance Minutes
        description: How far a time may move to meet another file's. By default half the finer step, up
          to 30.
      - name: events_per_year
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 1000000000.0
            exclusiveMinimum: 0
          - type: 'null'
          description: How many rows make a year, where the times cannot tell.
          title: Events Per Year
        description: How many rows make a year, where the times cannot tell.
      - name: synthetic
        in: query
        required: false
        schema:
          type: boolean
          description: Mark the values as simulated, as a first line that begins `# Synthetic` also does.
          default: false
          title: Synthetic
        description: Mark the values as simulated, as a first line that begins `# Synthetic` also does.
      - name: name
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            minLength: 1
            maxLength: 256
          - type: 'null'
          description: A name for the dataset; by default, the file's.
          title: Name
        description: A name for the dataset; by default, the file's.
      - name: labels
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
          maxItems: 50
          description: Your own labels, each as `KEY:VALUE`, or all as one JSON object.
          default: []
          title: Labels
        description: Your own labels, each as `KEY:VALUE`, or all as one JSON object.
      - name: label
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
          maxItems: 50
          description: The same as `labels`, spelt as in the filter of a list.
          default: []
          title: Label
        description: The same as `labels`, spelt as in the filter of a list.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      responses:
        '201':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Dataset'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/datasets/{id}:
    get:
      tags:
      - datasets
      summary: Get Dataset
      description: The dataset's description.
      operationId: get_dataset
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Dataset'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    patch:
      tags:
      - datasets
      summary: Patch Dataset
      description: Change the dataset's name or labels.
      operationId: patch_dataset
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Dataset'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/DatasetPatch'
    delete:
      tags:
      - datasets
      summary: Delete Dataset
      description: Refused while an unfinished job needs it. Finished jobs keep their results and reports.
      operationId: delete_dataset
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      responses:
        '204':
          description: Successful Response
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/datasets/{id}/data:
    get:
      tags:
      - datasets
      summary: Export Dataset
      description: The values, in a form that uploads back unchanged.
      operationId: export_dataset
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      - name: format
        in: query
        required: false
        schema:
          enum:
          - csv
          - json
          - parquet
          - netcdf
          type: string
          default: csv
          title: Format
      - name: annotated
        in: query
        required: false
        schema:
          type: boolean
          description: Begin a CSV with a `#` line that holds the sites and the rate.
          default: false
          title: Annotated
        description: Begin a CSV with a `#` line that holds the sites and the rate.
      responses:
        '200':
          description: Successful Response
          content:
            text/csv: {}
            application/json: {}
            application/vnd.apache.parquet: {}
            application/x-netcdf: {}
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/studies/plan:
    post:
      tags:
      - studies
      summary: Plan Study
      description: Check a study, and give its request with a template's steps filled in. Nothing is run.
      operationId: plan_study
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StudyRequest'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/StudyRequest'
  /v1/jobs/{id}/revise:
    post:
      tags:
      - jobs
      summary: Revise Job
      description: 'Make a new job from this one''s request and a JSON merge patch, in which null removes.


        In a study, `steps` is patched as a map by name, and the steps that are unchanged are reused.'
      operationId: revise_job
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
          description: Accepted
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: true
              title: Revision
  /v1/storm-peaks:
    post:
      tags:
      - analyses
      summary: Storm peaks
      description: Turn a series of sea states into a new dataset with one row a storm, which knows its
        sites and its storms per observed year.
      operationId: storm_peaks
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StormPeaksJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StormPeaksJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/StormPeaksRequest'
            example:
              data:
                dataset: ID
              threshold:
                quantile: 0.9
              separation_hours: 24
  /v1/derived-series:
    post:
      tags:
      - analyses
      summary: Derived series
      description: 'Make a new dataset: other datasets joined on time, and new columns by expression.
        It keeps units, sites and warnings, and says where each column came from.'
      operationId: derived_series
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DerivedSeriesJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DerivedSeriesJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/DerivedSeriesRequest'
            example:
              data:
                dataset: ID
              define:
                load: max(s1, s2)
  /v1/tides:
    post:
      tags:
      - analyses
      summary: Tides and skew surges
      description: Part a water level into its harmonic tide and the residual. It makes a dataset of high
        waters with their skew surges, for still-water-levels, and one of the two series.
      operationId: tides
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/TidesJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/TidesJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/TidesRequest'
            example:
              data:
                dataset: ID
              column: level
              latitude: 52
  /v1/margins:
    post:
      tags:
      - analyses
      summary: Margins and return levels
      description: 'Fit each column''s tail and give its return levels: a GPD, the moment estimator, a
        conditional Weibull, annual maxima, with or without a trend, or a Bayesian model that varies with
        direction and season. A dependence analysis takes the job as `"margins": {"fit": JOB}`.'
      operationId: margins
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/MarginsJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/MarginsJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/MarginsRequest'
            example:
              data:
                dataset: ID
              model: gpd
              prior: standard
              return_periods:
              - 10
              - 100
  /v1/still-water-levels:
    post:
      tags:
      - analyses
      summary: Still water levels
      description: 'Return levels of tide and surge together, by the skew-surge joint probability method,
        for today or after a rise, beside a direct fit to the high waters. A joint analysis takes the
        job as `"margins": {"fit": JOB}`.'
      operationId: still_water_levels
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StillWaterLevelsJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StillWaterLevelsJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/StillWaterRequest'
            example:
              data:
                dataset: ID
              return_periods:
              - 100
              - 10000
              at:
                year: 2100
                rise:
                  mean: 0.6
                  sd: 0.15
  /v1/diagnostics:
    post:
      tags:
      - analyses
      summary: Dependence diagnostics
      description: Do the extremes of two columns come together? Gives rank correlations, η and χ for
        each pair, and a verdict on asymptotic dependence against reference processes.
      operationId: diagnostics
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DiagnosticsJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DiagnosticsJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/DiagnosticsRequest'
            example:
              data:
                dataset: ID
                columns:
                - s1
                - s2
                - s3
              bootstrap: 100
  /v1/dependence-structure:
    post:
      tags:
      - analyses
      summary: Dependence structure
      description: What shape has the joint tail of two or three columns? Gives the l function, Q-curves
        and the spectral measure, from ranks and from moment-standardised values.
      operationId: dependence_structure
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DependenceStructureJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DependenceStructureJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/DependenceStructureRequest'
            example:
              data:
                dataset: ID
                columns:
                - s1
                - s3
              k:
              - 15
              - 30
              bootstrap: 100
  /v1/conditional-extremes:
    post:
      tags:
      - analyses
      summary: Conditional extremes
      description: 'How the other variables behave when one is extreme: the Heffernan-Tawn model, for
        any number of columns and either class of dependence, with residual and threshold checks.'
      operationId: conditional_extremes
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ConditionalExtremesJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ConditionalExtremesJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ConditionalExtremesRequest'
            example:
              data:
                dataset: ID
                columns:
                - s1
                - s2
                - s3
              margins:
                prior: standard
              bootstrap: 50
  /v1/sce:
    post:
      tags:
      - analyses
      summary: Spatial conditional extremes
      description: 'How severe the sea is at each distance from a site where it is extreme: the model
        of Shooter et al. on a transect, or its extension to any layout, for either class of dependence,
        with intervals from resampling whole storms.'
      operationId: sce
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SceJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SceJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SceRequest'
            example:
              data:
                dataset: ID
                columns:
                - s1
                - s2
                - s3
                - s4
                - s5
                - s6
              model: auto
              compare:
              - parametric_alpha
              margins:
                prior: standard
              bootstrap: 50
  /v1/max-stable:
    post:
      tags:
      - analyses
      summary: Max-stable process
      description: 'How far extremes reach between sites, and in which direction: Smith, Schlather, Brown-Resnick
        and extremal-t processes and their inverses, fitted to storm peaks or block maxima by pairwise
        likelihood or Bayes.'
      operationId: max_stable
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/MaxStableJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/MaxStableJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/MaxStableRequest'
            example:
              data:
                dataset: ID
                columns:
                - s1
                - s2
                - s3
                - s4
                - s5
                - s6
              model: brown_resnick
              censoring_quantile: 0.8
              compare:
              - smith
              - schlather
  /v1/failure-probability:
    post:
      tags:
      - analyses
      summary: Failure probability
      description: The probability that a storm falls in a failure region beyond the data, to design to,
        with five cross-checks, a hazard curve and the limit that meets a target. With a stored `fit`,
        the same over many sites, with a loss curve.
      operationId: failure_probability
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/FailureProbabilityJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/FailureProbabilityJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/FailureRequest'
            example:
              data:
                dataset: ID
              region:
                expression: s2 + s5 > 25
              hazard_limits:
              - 22
              - 24
              - 26
              - 28
              target_per_year: 0.001
              bootstrap: 100
  /v1/predictions:
    post:
      tags:
      - analyses
      summary: Predictions
      description: 'Design values from a stored dependence fit: the other columns given a T-year event
        at one, and how often several exceed their levels in one storm, each beside perfect dependence
        and independence.'
      operationId: predictions
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PredictionsJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PredictionsJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PredictionsRequest'
            example:
              fit: ID
              condition:
                column: s1
                return_period: 100
              joint:
                at_least: 2
                return_period: 10
              bootstrap: 50
  /v1/contours:
    post:
      tags:
      - analyses
      summary: Environmental contours
      description: IFORM, ISORM and highest-density contours of two or three variables, or direct-sampling
        and joint-exceedance contours of two, with their design points and what lies outside them.
      operationId: contours
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ContoursJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ContoursJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ContoursRequest'
            example:
              data:
                dataset: ID
                columns:
                - s1
                - s4
              return_periods:
              - 10
              - 100
              load: s1 + 0.5*s4
              margins:
                prior: standard
              bootstrap: 20
  /v1/long-term-response:
    post:
      tags:
      - analyses
      summary: Highest wave, crest or response
      description: 'From a series of sea states: the return levels of a single wave''s height, of its
        crest, of the crest on top of the water level, or of any response whose short-term law you give.'
      operationId: long_term_response
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LongTermResponseJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/LongTermResponseJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/LongTermResponseRequest'
            example:
              data:
                dataset: ID
              hs: s1
              period:
                kind: tz
                steepness: 0.06
              response: crest
              depth_m: 100
              storm_hours: 6
              return_periods:
              - 100
              - 10000
  /v1/criteria:
    post:
      tags:
      - analyses
      summary: Offshore design criteria
      description: 'From a series of sea states: return levels all round, by sector and by month, sector
        levels to design to, associated periods, winds and currents, the scatter table and the rose.'
      operationId: criteria
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/CriteriaJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/CriteriaJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/CriteriaRequest'
            example:
              data:
                dataset: ID
              primary: s1
              months:
                winter:
                - 10
                - 11
                - 12
                - 1
                - 2
                - 3
                summer:
                - 4
                - 5
                - 6
                - 7
                - 8
                - 9
              associated:
              - s2
              return_periods:
              - 1
              - 10
              - 100
              bootstrap: 50
  /v1/simulations:
    post:
      tags:
      - analyses
      summary: Simulation
      description: 'A synthetic dataset: exact draws from a max-stable, inverted, logistic or Gaussian
        process on any sites, or storms from a stored fit.'
      operationId: simulations
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SimulationsJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SimulationsJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SimulationsRequest'
            example:
              process: brown_resnick
              range: 80
              smooth: 1.2
              sites:
                a:
                  lat: 56.0
                  lon: 3.0
                b:
                  lat: 56.2
                  lon: 3.3
                c:
                  lat: 56.8
                  lon: 2.5
              n: 1000
  /v1/studies:
    post:
      tags:
      - analyses
      summary: Study
      description: 'A whole design basis in one request: named steps that refer to each other, or a template
        that writes them. It gives design values, their sensitivity and one report.'
      operationId: studies
      parameters:
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: idempotency-key
        in: header
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 255
          - type: 'null'
          description: Any text of your own. A retry with it gets what the first request made.
          title: Idempotency-Key
        description: Any text of your own. A retry with it gets what the first request made.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: The job ended, successfully, within `wait`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StudiesJob'
        '202':
          description: The job is stored; `Location` has its URL.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StudiesJob'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/StudyRequest'
            example:
              steps:
              - name: levels
                kind: margins
                request:
                  data:
                    dataset: ID
                    columns:
                    - s2
                    - s5
                  prior: standard
              - name: failure
                kind: failure-probability
                request:
                  data:
                    dataset: ID
                  region:
                    expression: s2 + s5 > 25
                  margins:
                    fit:
                      step: levels
                  methods:
                  - predictive
              sensitivity:
              - name: higher threshold
                factor: threshold
                steps:
                  levels:
                    threshold:
                      quantile: 0.9
  /v1/jobs:
    get:
      tags:
      - jobs
      summary: List Jobs
      description: 'Your jobs, newest first: all, or those that pass every filter given.'
      operationId: list_jobs
      parameters:
      - name: q
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            maxLength: 256
          - type: 'null'
          description: List only those with this text in their name, in any case.
          title: Q
        description: List only those with this text in their name, in any case.
      - name: status
        in: query
        required: false
        schema:
          anyOf:
          - enum:
            - accepted
            - running
            - successful
            - failed
            - dismissed
            type: string
          - type: 'null'
          title: Status
      - name: kind
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            pattern: ^[a-z0-9-]{1,64}$
          - type: 'null'
          title: Kind
      - name: dataset
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            pattern: ^[a-z0-9-]{1,64}$
          - type: 'null'
          title: Dataset
      - name: is_step
        in: query
        required: false
        schema:
          anyOf:
          - type: boolean
          - type: 'null'
          description: '`false` leaves out the steps of studies.'
          title: Is Step
        description: '`false` leaves out the steps of studies.'
      - name: limit
        in: query
        required: false
        schema:
          type: integer
          maximum: 1000
          minimum: 1
          description: The most items on a page.
          default: 100
          title: Limit
        description: The most items on a page.
      - name: before
        in: query
        required: false
        schema:
          anyOf:
          - type: string
            pattern: ^[0-9a-f]{1,64}$
          - type: 'null'
          description: List what is older than this id.
          title: Before
        description: List what is older than this id.
      - name: label
        in: query
        required: false
        schema:
          type: array
          items:
            type: string
          maxItems: 50
          description: '`KEY:VALUE`: list only those with this label. Repeat it to need several.'
          title: Label
        description: '`KEY:VALUE`: list only those with this label. Repeat it to need several.'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobList'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs/{id}:
    get:
      tags:
      - jobs
      summary: Get Job
      description: The job, whatever its status.
      operationId: get_job
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      - name: wait
        in: query
        required: false
        schema:
          anyOf:
          - type: number
            maximum: 86400
            minimum: 0
          - type: 'null'
          description: Answer when the job ends, or after these seconds.
          title: Wait
        description: Answer when the job ends, or after these seconds.
      - name: prefer
        in: header
        required: false
        schema:
          type: string
          description: '`wait=SECONDS`, as in RFC 7240.'
          default: ''
          title: Prefer
        description: '`wait=SECONDS`, as in RFC 7240.'
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
    patch:
      tags:
      - jobs
      summary: Patch Job
      description: Change the job's name, labels or notes, whatever its status.
      operationId: patch_job
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/JobPatch'
    delete:
      tags:
      - jobs
      summary: Delete Job
      description: Delete a job, stopping it if it runs. A dataset that it made stays.
      operationId: delete_job
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      responses:
        '204':
          description: Successful Response
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs/{id}/cancel:
    post:
      tags:
      - jobs
      summary: Cancel Job
      description: Stop a job that has not ended. It stays listed, as `dismissed`.
      operationId: cancel_job
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs/{id}/result:
    get:
      tags:
      - jobs
      summary: Get Result
      description: The result alone. A failed job answers with its error.
      operationId: get_result
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/json: {}
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs/{id}/report:
    get:
      tags:
      - jobs
      summary: Get Report
      description: One self-contained HTML file, for the design basis.
      operationId: get_report
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            text/html: {}
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs/{id}/figures/{name}.{format}:
    get:
      tags:
      - jobs
      summary: Get Figure
      description: One of the job's `figures`.
      operationId: get_figure
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      - name: name
        in: path
        required: true
        schema:
          type: string
          title: Name
      - name: format
        in: path
        required: true
        schema:
          enum:
          - svg
          - png
          type: string
          title: Format
      responses:
        '200':
          description: Successful Response
          content:
            image/svg+xml: {}
            image/png: {}
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs/{id}/tables/{name}.csv:
    get:
      tags:
      - jobs
      summary: Get Table
      description: One of the job's `tables`.
      operationId: get_table
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      - name: name
        in: path
        required: true
        schema:
          type: string
          title: Name
      responses:
        '200':
          description: Successful Response
          content:
            text/csv: {}
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs/{id}/tables.xlsx:
    get:
      tags:
      - jobs
      summary: Get Workbook
      description: Every table of the job, or of a study and its steps, as an Excel workbook.
      operationId: get_workbook
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /v1/jobs/{id}/bundle.zip:
    get:
      tags:
      - jobs
      summary: Get Bundle
      description: 'The report, tables, figures, requests, results and data, with their hashes. In the
        unzipped

        folder, `stormtail run study.yaml` gives the numbers again.'
      operationId: get_bundle
      parameters:
      - name: id
        in: path
        required: true
        schema:
          type: string
          title: Id
      responses:
        '200':
          description: Successful Response
          content:
            application/zip:
              schema:
                type: string
                format: binary
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /healthz:
    get:
      tags:
      - health
      summary: Alive
      description: 200 while the web process answers.
      operationId: alive
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /readyz:
    get:
      tags:
      - health
      summary: Ready
      description: 200 once jobs can run; until then 503, with what is lacking.
      operationId: ready
      responses:
        '200':
          description: Successful Response
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /metrics:
    get:
      tags:
      - health
      summary: Get Metrics
      description: For Prometheus.
      operationId: get_metrics
      responses:
        '200':
          description: Successful Response
          content:
            text/plain: {}
        4XX:
          description: Refused; `detail` says why.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        5XX:
          description: The service cannot do this now.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
components:
  schemas:
    AssociatedValue:
      description: Another column at the peak of a storm that reaches the level.
      properties:
        median:
          $ref: '#/components/schemas/Estimate'
          description: Its median, with the uncertainty of the level and of the fit.
        p05:
          anyOf:
          - type: number
          - type: 'null'
          description: What it stays under in 5% of such storms.
          title: P05
        p95:
          anyOf:
          - type: number
          - type: 'null'
          description: What it stays under in 95% of them.
          title: P95
        predictive:
          anyOf:
          - type: number
          - type: 'null'
          description: The median that goes with the predictive level; null without a prior.
          title: Predictive
      required:
      - median
      - p05
      - p95
      - predictive
      title: AssociatedValue
      type: object
    Assumption:
      additionalProperties: false
      description: Something that a template took for granted.
      properties:
        text:
          description: What was assumed, and the field that would state it.
          maxLength: 2000
          minLength: 1
          pattern: ^[^\x00]*$
          title: Text
          type: string
        needs_answer:
          default: false
          description: Whether it stands in for a fact that only the engineer has. It is then a warning
            too.
          title: Needs Answer
          type: boolean
      required:
      - text
      title: Assumption
      type: object
    Caution:
      description: 'A warning: a reason to doubt the answer.'
      properties:
        code:
          description: A stable name for programs.
          title: Code
          type: string
        message:
          description: What is wrong and what to do about it.
          title: Message
          type: string
      required:
      - code
      - message
      title: Caution
      type: object
    ChiAtLevel:
      description: χ(x), the probability that one column exceeds level x given that the other does.
      properties:
        level:
          description: 'The level x on the Pareto scale: one row in x exceeds it.'
          title: Level
          type: number
        empirical:
          $ref: '#/components/schemas/Estimate'
          description: By counting; null beyond the data.
        model:
          $ref: '#/components/schemas/Estimate'
          description: From η's model; null below its threshold.
        conditional:
          $ref: '#/components/schemas/Estimate'
          description: From the conditional extremes model given column `x`; null below its threshold.
      required:
      - level
      - empirical
      - model
      - conditional
      title: ChiAtLevel
      type: object
    ChiCurvePoint:
      description: The joint tail at one level.
      properties:
        level:
          description: The level on the Pareto scale.
          title: Level
          type: number
        chi:
          $ref: '#/components/schemas/Estimate'
          description: The empirical χ. It settles above 0 under asymptotic dependence.
        chi_bar:
          $ref: '#/components/schemas/Estimate'
          description: The empirical χ̄. It rises to 1 under asymptotic dependence.
        model_chi:
          anyOf:
          - type: number
          - type: 'null'
          description: χ from η's model; null below its threshold.
          title: Model Chi
      required:
      - level
      - chi
      - chi_bar
      - model_chi
      title: ChiCurvePoint
      type: object
    Climate:
      additionalProperties: false
      description: The climate that answers are for.
      properties:
        year:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 9999
            type: number
          - type: 'null'
          default: null
          description: By default, the record's last. Without a `rise`, a trend in time is followed to
            it.
          title: Year
        rise:
          anyOf:
          - maximum: 1.0e+100
            minimum: -1.0e+100
            type: number
          - $ref: '#/components/schemas/UncertainRise'
          - additionalProperties:
              anyOf:
              - maximum: 1.0e+100
                minimum: -1.0e+100
                type: number
              - $ref: '#/components/schemas/UncertainRise'
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Added from the record''s last year, in place of extrapolating a trend; in the
            column''s unit.

            With several columns, a map by name.'
          title: Rise
        covariates:
          additionalProperties:
            maximum: 1.0e+100
            minimum: -1.0e+100
            type: number
          default: {}
          description: The values of a trend's covariates; by default, their means.
          maxProperties: 12
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Covariates
          type: object
      title: Climate
      type: object
    ConditionalDirection:
      description: The fit for storms from one direction, on margins that have had direction removed.
      properties:
        direction_deg:
          description: Where the storm comes from at the given column, clockwise from north.
          title: Direction Deg
          type: number
        storms:
          description: The exceedances within 30° of it.
          title: Storms
          type: integer
        alpha:
          $ref: '#/components/schemas/Estimate'
          description: α for them, cut off at ±1.
        conditional_mean:
          $ref: '#/components/schemas/Estimate'
          description: Their conditional mean, which keeps any part of α that was cut off.
      required:
      - direction_deg
      - storms
      - alpha
      - conditional_mean
      title: ConditionalDirection
      type: object
    ConditionalExtremesJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: conditional-extremes
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/ConditionalExtremesRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/ConditionalExtremesResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: ConditionalExtremesJob
      type: object
    ConditionalExtremesRequest:
      additionalProperties: false
      description: Fit Y = αX + X^β·Z on the Laplace scale for every other column Y, given a large X.
      properties:
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        bootstrap:
          anyOf:
          - minimum: 0
            type: integer
          - type: 'null'
          default: null
          description: The number of resamples; 0 turns resampling off. The default suits the job's size.
          title: Bootstrap
        confidence:
          default: 0.95
          description: The level of every interval.
          maximum: 0.999
          minimum: 0.5
          title: Confidence
          type: number
        given:
          anyOf:
          - items:
              maxLength: 256
              minLength: 1
              type: string
            maxItems: 100000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: The columns to condition on, one fit each; by default, every column in turn.
          title: Given
        quantile:
          default: 0.9
          description: The fit uses the rows where the given column is above this sample quantile.
          exclusiveMaximum: 1
          minimum: 0.5
          title: Quantile
          type: number
        constrain:
          default: true
          description: Apply Keef's constraints, so that no extrapolation overtakes perfect dependence.
          title: Constrain
          type: boolean
        stability_quantiles:
          anyOf:
          - items:
              exclusiveMaximum: 1
              minimum: 0.5
              type: number
            maxItems: 20
            type: array
          - type: 'null'
          default: null
          description: 'Other thresholds at which to repeat the fit. By default 0.7 to 0.975 for up to
            200 pairs;

            an empty list turns the check off.'
          title: Stability Quantiles
        margins:
          anyOf:
          - $ref: '#/components/schemas/MarginChoice'
          - type: 'null'
          default: null
          description: By default, a GPD above `quantile`.
        covariates:
          anyOf:
          - $ref: '#/components/schemas/DependenceCovariates'
          - type: 'null'
          default: null
          description: 'With a `direction`, the result also has the dependence `by_direction`. The main
            fit, and

            what is made from it, stay those of all directions together.'
      required:
      - data
      title: ConditionalExtremesRequest
      type: object
    ConditionalExtremesResult:
      description: Heffernan-Tawn fits. Name this job as the `fit` of `predictions` or `simulations`.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        fits:
          description: One for each given column.
          items:
            $ref: '#/components/schemas/ConditionalFit'
          title: Fits
          type: array
        conditioning_value:
          description: The Laplace value at which conditional means are reported; 1 event in 297 exceeds
            5.
          title: Conditioning Value
          type: number
        block_length:
          description: The rows in a resampled block; 1 unless the rows are serially dependent.
          title: Block Length
          type: integer
        views:
          description: The points behind the figures, for the first twelve pairs.
          items:
            $ref: '#/components/schemas/ConditionalView'
          title: Views
          type: array
      required:
      - summary
      - fits
      - conditioning_value
      - block_length
      - views
      title: ConditionalExtremesResult
      type: object
    ConditionalFit:
      description: Every other column, given that one is large.
      properties:
        given:
          description: The column conditioned on.
          title: Given
          type: string
        threshold:
          anyOf:
          - type: number
          - type: 'null'
          description: Its threshold, in its own units.
          title: Threshold
        laplace_threshold:
          anyOf:
          - type: number
          - type: 'null'
          description: The same on the Laplace scale.
          title: Laplace Threshold
        exceedances:
          description: The rows above the threshold.
          title: Exceedances
          type: integer
        responses:
          additionalProperties:
            $ref: '#/components/schemas/ConditionalResponse'
          description: By column.
          title: Responses
          type: object
      required:
      - given
      - threshold
      - laplace_threshold
      - exceedances
      - responses
      title: ConditionalFit
      type: object
    ConditionalResidualCheck:
      description: The model says that the residuals do not depend on the given column.
      properties:
        trend:
          anyOf:
          - type: number
          - type: 'null'
          description: Their rank correlation with it.
          title: Trend
        spread_trend:
          anyOf:
          - type: number
          - type: 'null'
          description: The same for their distance from their mean.
          title: Spread Trend
        p_value:
          anyOf:
          - type: number
          - type: 'null'
          description: For the larger of the two, allowing for serial dependence. Small values reject
            the model.
          title: P Value
      required:
      - trend
      - spread_trend
      - p_value
      title: ConditionalResidualCheck
      type: object
    ConditionalResponse:
      description: One column's dependence on the given one, on the Laplace scale.
      properties:
        alpha:
          $ref: '#/components/schemas/Estimate'
          description: 'The slope, from −1 to 1: how fast the response grows with the given column.'
        beta:
          $ref: '#/components/schemas/Estimate'
          description: 'Below 1: how fast its spread grows.'
        mu:
          $ref: '#/components/schemas/Estimate'
          description: The residuals' mean.
        sigma:
          $ref: '#/components/schemas/Estimate'
          description: The residuals' standard deviation.
        conditional_mean:
          $ref: '#/components/schemas/Estimate'
          description: αx + μx^β at x = `conditioning_value`. It is better determined than α or μ alone.
        exceedances:
          description: The exceedances at which this column has a value.
          title: Exceedances
          type: integer
        log_likelihood:
          anyOf:
          - type: number
          - type: 'null'
          description: The maximised normal log-likelihood.
          title: Log Likelihood
        constraint_binds:
          description: Whether Keef's constraints moved the estimate.
          title: Constraint Binds
          type: boolean
        constraint_cost:
          anyOf:
          - type: number
          - type: 'null'
          description: The log-likelihood that they cost.
          title: Constraint Cost
        on_bound:
          description: Whether α is ±1, or β at an end of its range.
          title: On Bound
          type: boolean
        residual_check:
          $ref: '#/components/schemas/ConditionalResidualCheck'
          description: Whether the residuals still depend on the given column.
        stability:
          description: The fit at each of `stability_quantiles`.
          items:
            $ref: '#/components/schemas/ConditionalStability'
          title: Stability
          type: array
        by_direction:
          description: 'With a direction: every 30°, wherever there are storms.'
          items:
            $ref: '#/components/schemas/ConditionalDirection'
          title: By Direction
          type: array
        direction_test:
          anyOf:
          - $ref: '#/components/schemas/DirectionTest'
          - type: 'null'
          default: null
          description: 'With a direction: whether α''s variation is more than noise.'
      required:
      - alpha
      - beta
      - mu
      - sigma
      - conditional_mean
      - exceedances
      - log_likelihood
      - constraint_binds
      - constraint_cost
      - on_bound
      - residual_check
      - stability
      title: ConditionalResponse
      type: object
    ConditionalStability:
      description: The fit at one threshold; null where it leaves under ten exceedances.
      properties:
        quantile:
          description: The threshold's quantile.
          title: Quantile
          type: number
        exceedances:
          description: The rows above it that have both values.
          title: Exceedances
          type: integer
        alpha:
          $ref: '#/components/schemas/Estimate'
          description: α at this threshold.
        beta:
          $ref: '#/components/schemas/Estimate'
          description: β at this threshold.
        conditional_mean:
          $ref: '#/components/schemas/Estimate'
          description: The conditional mean at this threshold.
      required:
      - quantile
      - exceedances
      - alpha
      - beta
      - conditional_mean
      title: ConditionalStability
      type: object
    ConditionalView:
      description: One pair's exceedances, thinned to 400, and its fitted quantiles, in the columns' units.
      properties:
        given:
          description: The column conditioned on.
          title: Given
          type: string
        response:
          description: The other column.
          title: Response
          type: string
        x:
          description: The given column at each exceedance.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: X
          type: array
        y:
          description: The response there.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Y
          type: array
        residuals:
          description: The residual Z there.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Residuals
          type: array
        curve_x:
          description: Values of the given column at which the quantiles are drawn.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Curve X
          type: array
        lower:
          description: The response's fitted 5% point.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Lower
          type: array
        median:
          description: Its median.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Median
          type: array
        upper:
          description: Its 95% point; null past the end of empirical margins.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Upper
          type: array
      required:
      - given
      - response
      - x
      - y
      - residuals
      - curve_x
      - lower
      - median
      - upper
      title: ConditionalView
      type: object
    Contour:
      description: One return period's curve.
      properties:
        period:
          description: The return period in years.
          title: Period
          type: number
        exceedance_probability:
          description: 'The same per event: 1/(period × events a year).'
          title: Exceedance Probability
          type: number
        points:
          description: 'Pairs in the order of `columns`, in their own units; a closed contour ends on
            its first

            point. For three columns, triples: a pole, 35 rings of 36, and the other pole.'
          items:
            items:
              anyOf:
              - type: number
              - type: 'null'
            minItems: 2
            prefixItems:
            - anyOf:
              - type: number
              - type: 'null'
            - anyOf:
              - type: number
              - type: 'null'
            type: array
          title: Points
          type: array
        lower:
          anyOf:
          - items:
              items:
                anyOf:
                - type: number
                - type: 'null'
              minItems: 2
              prefixItems:
              - anyOf:
                - type: number
                - type: 'null'
              - anyOf:
                - type: number
                - type: 'null'
              type: array
            type: array
          - type: 'null'
          description: The contour of the lower limits in each direction; null without resampling.
          title: Lower
        upper:
          anyOf:
          - items:
              items:
                anyOf:
                - type: number
                - type: 'null'
              minItems: 2
              prefixItems:
              - anyOf:
                - type: number
                - type: 'null'
              - anyOf:
                - type: number
                - type: 'null'
              type: array
            type: array
          - type: 'null'
          description: The contour of the upper limits; null without resampling.
          title: Upper
        design_point:
          anyOf:
          - $ref: '#/components/schemas/ContourDesignPoint'
          - type: 'null'
          description: Null without a `load`.
        load_return_level:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          description: The load that the whole fitted distribution exceeds once in `period`; null without
            one.
        predictive:
          anyOf:
          - items:
              items:
                anyOf:
                - type: number
                - type: 'null'
              minItems: 2
              prefixItems:
              - anyOf:
                - type: number
                - type: 'null'
              - anyOf:
                - type: number
                - type: 'null'
              type: array
            type: array
          - type: 'null'
          default: null
          description: The contour to design to, from each column's predictive margin; null without a
            prior.
          title: Predictive
        predictive_load:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: The load that those margins exceed once in `period`; null without a prior or a
            `load`.
          title: Predictive Load
        outside:
          anyOf:
          - $ref: '#/components/schemas/Outside'
          - type: 'null'
          default: null
          description: The fitted rows outside `points`.
        holdout_outside:
          anyOf:
          - $ref: '#/components/schemas/Outside'
          - type: 'null'
          default: null
          description: The same of the `holdout`; null without one.
        radius:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: 'For `iform` and `isorm`, β: the radius among independent normals.'
          title: Radius
        design_points:
          description: 'For a contour of sea states: where each column is largest, and points down both
            sides.'
          items:
            $ref: '#/components/schemas/SeaState'
          title: Design Points
          type: array
      required:
      - period
      - exceedance_probability
      - points
      - lower
      - upper
      - design_point
      - load_return_level
      title: Contour
      type: object
    ContourDesignPoint:
      description: Where on the contour the load is greatest.
      properties:
        values:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: Each column's value there.
          title: Values
          type: object
        load:
          $ref: '#/components/schemas/Estimate'
          description: The load there.
        return_period:
          anyOf:
          - type: number
          - type: 'null'
          description: The years between exceedances of that load. Below the contour's, the point is not
            safe.
          title: Return Period
      required:
      - values
      - load
      - return_period
      title: ContourDesignPoint
      type: object
    ContoursJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: contours
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/ContoursRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/ContoursResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: ContoursJob
      type: object
    ContoursRequest:
      additionalProperties: false
      description: Environmental contours of two or three columns. The data need times or `events_per_year`.
      properties:
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        bootstrap:
          anyOf:
          - minimum: 0
            type: integer
          - type: 'null'
          default: null
          description: The number of resamples; 0 turns resampling off. The default suits the job's size.
          title: Bootstrap
        confidence:
          default: 0.95
          description: The level of every interval.
          maximum: 0.999
          minimum: 0.5
          title: Confidence
          type: number
        method:
          default: direct_sampling
          description: '`direct_sampling`: a closed convex curve, each of whose tangents is passed once
            in the

            return period. `joint_exceedance`: the points that both columns pass together that often.

            `iform`, `isorm` and `highest_density` are for hourly or three-hourly sea states, and take
            a

            third column.'
          enum:
          - direct_sampling
          - joint_exceedance
          - iform
          - isorm
          - highest_density
          title: Method
          type: string
        model:
          anyOf:
          - enum:
            - tail
            - dnv
            - dnv_ml
            - omae2020
            type: string
          - type: 'null'
          default: null
          description: 'For those three. `tail`, the default, follows the data and then the storms'' tail.
            `dnv`,

            `dnv_ml` and `omae2020` are the published models of wave height with period or wind.'
          title: Model
        holdout:
          anyOf:
          - oneOf:
            - $ref: '#/components/schemas/StoredData'
            - $ref: '#/components/schemas/SeriesData'
          - type: 'null'
          default: null
          description: 'Rows that are not fitted, to count outside each contour. They have the same columns,
            or

            name as many of their own in the same order.'
          title: Holdout
        breaking_limit:
          default: true
          description: Keep a wave period within the breaking limit of the wave height.
          title: Breaking Limit
          type: boolean
        return_periods:
          default:
          - 10
          - 100
          description: In years; each must span five events or more.
          items:
            exclusiveMinimum: 0
            type: number
          maxItems: 10
          minItems: 1
          title: Return Periods
          type: array
        load:
          anyOf:
          - maxLength: 2000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: An expression in the columns, such as `0.3*wave + surge`, for a design point.
          title: Load
        quantile:
          anyOf:
          - exclusiveMaximum: 1
            minimum: 0.5
            type: number
          - type: 'null'
          default: null
          description: 'Beyond this quantile, in either tail of either column, the conditional extremes
            model

            takes over from the data. By default 0.9, or up to 0.995 if that still leaves 1,500 rows.'
          title: Quantile
        constrain:
          default: true
          description: Apply Keef's constraints to that model.
          title: Constrain
          type: boolean
        margins:
          anyOf:
          - $ref: '#/components/schemas/MarginChoice'
          - type: 'null'
          default: null
          description: 'By default, a GPD above `quantile`. Empirical margins do not reach far enough.
            The

            `tail` model takes only a `prior`, by default `standard`.'
      required:
      - data
      title: ContoursRequest
      type: object
    ContoursResult:
      description: Environmental contours, from the shortest return period to the longest.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        method:
          description: The kind of contour.
          enum:
          - direct_sampling
          - joint_exceedance
          - iform
          - isorm
          - highest_density
          title: Method
          type: string
        columns:
          description: The columns, in the order of each point.
          items:
            type: string
          title: Columns
          type: array
        contours:
          description: One for each return period.
          items:
            $ref: '#/components/schemas/Contour'
          title: Contours
          type: array
        events_per_year:
          description: The rate used.
          title: Events Per Year
          type: number
        n:
          description: The rows that have every value.
          title: N
          type: integer
        design_advice:
          anyOf:
          - type: string
          - type: 'null'
          description: Which number to design to, and why.
          title: Design Advice
        model:
          anyOf:
          - enum:
            - tail
            - dnv
            - dnv_ml
            - omae2020
            type: string
          - type: 'null'
          description: For contours of sea states, the joint model.
          title: Model
        parameters:
          additionalProperties:
            type: number
          description: Those of a published model.
          title: Parameters
          type: object
        steepness_limits:
          additionalProperties:
            anyOf:
            - type: number
            - type: 'null'
          description: For each wave period, the greatest 2πHs/(gT²); null if none was applied.
          title: Steepness Limits
          type: object
      required:
      - summary
      - method
      - columns
      - contours
      - events_per_year
      - n
      title: ContoursResult
      type: object
    CriteriaJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: criteria
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/CriteriaRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/CriteriaResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: CriteriaJob
      type: object
    CriteriaRequest:
      additionalProperties: false
      description: From a series of sea states with times. `bootstrap` is for the associated values.
      properties:
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        bootstrap:
          anyOf:
          - minimum: 0
            type: integer
          - type: 'null'
          default: null
          description: The number of resamples; 0 turns resampling off. The default suits the job's size.
          title: Bootstrap
        confidence:
          default: 0.95
          description: The level of every interval.
          maximum: 0.999
          minimum: 0.5
          title: Confidence
          type: number
        primary:
          description: 'The column whose levels are wanted: a wave height, wind speed or current.'
          maxLength: 256
          minLength: 1
          title: Primary
          type: string
        direction:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: Its direction column, in degrees from north. Without one there are no sectors.
          title: Direction
        sectors:
          anyOf:
          - maximum: 72
            minimum: 1
            type: integer
          - items:
              $ref: '#/components/schemas/MarginSector'
            maxItems: 72
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: A number of equal sectors, the first centred on north, or a list. By default, 8.
          title: Sectors
        months:
          anyOf:
          - type: boolean
          - items:
              anyOf:
              - maximum: 12
                minimum: 1
                type: integer
              - items:
                  maximum: 12
                  minimum: 1
                  type: integer
                maxItems: 12
                minItems: 1
                type: array
            maxItems: 24
            type: array
          - additionalProperties:
              items:
                maximum: 12
                minimum: 1
                type: integer
              maxItems: 12
              minItems: 1
              type: array
            maxProperties: 24
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          default: true
          description: 'True for all twelve, and false for none; or a list of months or seasons, such
            as

            `[[12, 1, 2], [6, 7, 8]]`; or seasons by name.'
          title: Months
        associated:
          default: []
          description: 'Columns to give at the primary''s peak: periods, winds, currents.'
          items:
            maxLength: 256
            minLength: 1
            type: string
          maxItems: 8
          title: Associated
          type: array
        return_periods:
          default:
          - 1.0
          - 10.0
          - 100.0
          description: In years.
          items:
            maximum: 1000000000.0
            minimum: 0.001
            type: number
          maxItems: 12
          minItems: 1
          title: Return Periods
          type: array
        prior:
          anyOf:
          - enum:
            - standard
            - none
            type: string
          - $ref: '#/components/schemas/OwnPrior'
          default: standard
          description: On the shape of each tail. With `none` there are no predictive levels.
          title: Prior
        threshold:
          anyOf:
          - $ref: '#/components/schemas/PickingLevel'
          - type: 'null'
          default: null
          description: 'The all-round picking level, as for `storm-peaks`; by default, the 0.9 quantile.
            Each sector

            and month lowers it as far as it needs.'
        tail_quantile:
          anyOf:
          - exclusiveMaximum: 1
            minimum: 0.5
            type: number
          - type: 'null'
          default: null
          description: 'The share of all the storms that lie below the tail which is fitted. By default
            the tail

            holds the top quarter, and at most eight a year or 200.'
          title: Tail Quantile
        separation_hours:
          default: 24
          description: Exceedances closer than this are one storm.
          maximum: 8784
          minimum: 0
          title: Separation Hours
          type: number
      required:
      - data
      - primary
      title: CriteriaRequest
      type: object
    CriteriaResult:
      description: Return levels all round, by sector and by month, with what comes with them.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        design_advice:
          description: Which number to design to, and why.
          title: Design Advice
          type: string
        primary:
          description: The column whose levels these are.
          title: Primary
          type: string
        direction:
          anyOf:
          - type: string
          - type: 'null'
          description: Its direction column.
          title: Direction
        omni:
          $ref: '#/components/schemas/Criterion'
          description: 'All directions and months: what `storm-peaks` and then `margins` give.'
        sectors:
          description: Empty without a direction.
          items:
            $ref: '#/components/schemas/SectorCriterion'
          title: Sectors
          type: array
        months:
          description: By month or season.
          items:
            $ref: '#/components/schemas/MonthCriterion'
          title: Months
          type: array
        sector_sets:
          description: The combined return period that each set of sector levels really has.
          items:
            $ref: '#/components/schemas/SectorSet'
          title: Sector Sets
          type: array
        steepness_limits:
          additionalProperties:
            anyOf:
            - type: number
            - type: 'null'
          description: 'For each associated wave period, the greatest 2πHs/(gT²); null if it is not in
            seconds with

            a height in metres.'
          title: Steepness Limits
          type: object
        rose:
          anyOf:
          - $ref: '#/components/schemas/Occurrence'
          - type: 'null'
          description: The primary by sector.
        by_month:
          anyOf:
          - $ref: '#/components/schemas/Occurrence'
          - type: 'null'
          description: The primary by month or season.
        scatter:
          additionalProperties:
            $ref: '#/components/schemas/Occurrence'
          description: The primary against each associated column.
          title: Scatter
          type: object
        rate_assumption:
          description: How the observed years were counted.
          title: Rate Assumption
          type: string
      required:
      - summary
      - design_advice
      - primary
      - direction
      - omni
      - sectors
      - months
      - sector_sets
      - steepness_limits
      - rose
      - by_month
      - scatter
      - rate_assumption
      title: CriteriaResult
      type: object
    Criterion:
      description: The storms of all directions, of one sector, or of one month or season.
      properties:
        name:
          description: What it is called.
          title: Name
          type: string
        storms:
          description: The storms that pass through it.
          title: Storms
          type: integer
        observed_years:
          description: The years for which it was observed.
          title: Observed Years
          type: number
        picking_level:
          anyOf:
          - type: number
          - type: 'null'
          description: The level above which its storms were picked.
          title: Picking Level
        largest:
          anyOf:
          - type: number
          - type: 'null'
          description: The largest value in it.
          title: Largest
        threshold:
          anyOf:
          - type: number
          - type: 'null'
          description: Where its tail begins.
          title: Threshold
        exceedances:
          description: The storms above that.
          title: Exceedances
          type: integer
        shape:
          $ref: '#/components/schemas/Estimate'
          description: The tail's ξ.
        return_levels:
          description: One for each return period.
          items:
            $ref: '#/components/schemas/CriterionLevel'
          title: Return Levels
          type: array
        reason:
          anyOf:
          - type: string
          - type: 'null'
          description: Why a level or an associated value is null.
          title: Reason
      required:
      - name
      - storms
      - observed_years
      - picking_level
      - largest
      - threshold
      - exceedances
      - shape
      - return_levels
      - reason
      title: Criterion
      type: object
    CriterionLevel:
      description: The level that storms exceed once in a period, on average.
      properties:
        period:
          description: In years.
          title: Period
          type: number
        level:
          $ref: '#/components/schemas/Estimate'
          description: The posterior median and interval; null, with a `reason`, where the record cannot
            tell.
        predictive:
          anyOf:
          - type: number
          - type: 'null'
          description: The level to design to, which counts the uncertainty of the fit; null without a
            prior.
          title: Predictive
        exceeded:
          anyOf:
          - type: integer
          - type: 'null'
          description: The storms in the record above `level.value`.
          title: Exceeded
        due:
          description: 'How many are due: the observed years over the period.'
          title: Due
          type: number
        associated:
          additionalProperties:
            $ref: '#/components/schemas/AssociatedValue'
          description: Each associated column, when the primary peaks at `level.value`.
          title: Associated
          type: object
      required:
      - period
      - level
      - predictive
      - exceeded
      - due
      - associated
      title: CriterionLevel
      type: object
    Dataset:
      description: A stored table. Only its name and labels ever change.
      properties:
        id:
          description: Its id, or `inline` for series sent with the request.
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          description: The name given at upload, or the file's.
          title: Name
        rows:
          description: The number of rows.
          title: Rows
          type: integer
        hash:
          description: SHA-256 of its names, times and values.
          title: Hash
          type: string
        synthetic:
          description: Whether it was simulated rather than observed.
          title: Synthetic
          type: boolean
        parent:
          anyOf:
          - type: string
          - type: 'null'
          description: The dataset it was derived from.
          title: Parent
        job:
          anyOf:
          - type: string
          - type: 'null'
          description: The job that made it.
          title: Job
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        created:
          description: When it was stored.
          format: date-time
          title: Created
          type: string
        time:
          anyOf:
          - $ref: '#/components/schemas/TimeSpan'
          - type: 'null'
          description: The first and last time, in UTC; null if the rows have no times.
        observed_years:
          anyOf:
          - type: number
          - type: 'null'
          description: The length of the record, less its outages.
          title: Observed Years
        events_per_year:
          anyOf:
          - type: number
          - type: 'null'
          description: Rows an observed year.
          title: Events Per Year
        rate_assumption:
          anyOf:
          - type: string
          - type: 'null'
          description: What was assumed to get `observed_years`.
          title: Rate Assumption
        columns:
          description: The series.
          items:
            $ref: '#/components/schemas/DatasetColumn'
          title: Columns
          type: array
        label_column:
          anyOf:
          - type: string
          - type: 'null'
          description: The column that names the rows and is not a series.
          title: Label Column
        reading:
          $ref: '#/components/schemas/Reading'
          description: What was detected in the file.
        warnings:
          description: Reasons to doubt the record.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        lineage:
          description: Its parent, its parent's parent, and so on.
          items:
            $ref: '#/components/schemas/Source'
          title: Lineage
          type: array
        originals:
          anyOf:
          - $ref: '#/components/schemas/KeptUpload'
          - type: 'null'
          default: null
          description: 'The uploaded files, which `reread` can read again. Null if a job made the dataset,
            or a

            release that did not keep them.'
        reread_from:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The dataset whose files were read again to make this one.
          title: Reread From
      required:
      - id
      - name
      - rows
      - hash
      - synthetic
      - parent
      - job
      - created
      - time
      - observed_years
      - events_per_year
      - rate_assumption
      - columns
      - label_column
      - reading
      - warnings
      - lineage
      title: Dataset
      type: object
    DatasetColumn:
      properties:
        name:
          description: As requests name it.
          title: Name
          type: string
        unit:
          anyOf:
          - type: string
          - type: 'null'
          description: Null if none was stated.
          title: Unit
        missing:
          description: The number of rows without a value.
          title: Missing
          type: integer
        min:
          anyOf:
          - type: number
          - type: 'null'
          description: The least value.
          title: Min
        max:
          anyOf:
          - type: number
          - type: 'null'
          description: The greatest value.
          title: Max
        site:
          anyOf:
          - $ref: '#/components/schemas/GeographicSite'
          - $ref: '#/components/schemas/PlaneSite'
          - type: 'null'
          description: Where it was observed; null if that is not known.
          title: Site
      required:
      - name
      - unit
      - missing
      - min
      - max
      - site
      title: DatasetColumn
      type: object
    DatasetList:
      properties:
        items:
          items:
            $ref: '#/components/schemas/Dataset'
          type: array
          title: Items
          description: Newest first.
        next:
          anyOf:
          - type: string
          - type: 'null'
          title: Next
          description: The URL of the next page, or null on the last.
      type: object
      required:
      - items
      - next
      title: DatasetList
    DatasetPatch:
      additionalProperties: false
      description: 'A JSON merge patch: what is left out stays, and null removes.'
      properties:
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: The new name.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              anyOf:
              - maxLength: 256
                type: string
              - type: 'null'
            maxProperties: 100
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: Labels to set, or with null to remove. There may be 50 in all.
          title: Labels
      title: DatasetPatch
      type: object
    DependenceCovariates:
      additionalProperties: false
      description: What the dependence may vary with.
      properties:
        direction:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - additionalProperties:
              maxLength: 256
              minLength: 1
              type: string
            minProperties: 1
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          description: 'The column of the directions from which storms come, in degrees from north; or
            each column''s

            own by name. Such columns are not themselves analysed.'
          title: Direction
      required:
      - direction
      title: DependenceCovariates
      type: object
    DependenceStructureJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: dependence-structure
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/DependenceStructureRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/DependenceStructureResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: DependenceStructureJob
      type: object
    DependenceStructureRequest:
      additionalProperties: false
      description: The shape of the joint tail of two or three columns, from the rows where all are present.
      properties:
        bootstrap:
          anyOf:
          - minimum: 0
            type: integer
          - type: 'null'
          default: null
          description: The number of resamples; 0 turns resampling off. The default suits the job's size.
          title: Bootstrap
        confidence:
          default: 0.95
          description: The level of every interval.
          maximum: 0.999
          minimum: 0.5
          title: Confidence
          type: number
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        k:
          anyOf:
          - items:
              maximum: 5000
              minimum: 5
              type: integer
            maxItems: 6
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: 'How many of each column''s largest values to use, up to half the complete rows.
            By default

            the square root of their number, with half and twice that.'
          title: K
        at:
          anyOf:
          - items:
              items:
                maximum: 1
                minimum: 0
                type: number
              maxItems: 3
              minItems: 2
              type: array
            maxItems: 200
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: 'The points at which to give l, with a coordinate from 0 to 1 for each column;
            by default a

            grid.'
          title: At
      required:
      - data
      title: DependenceStructureRequest
      type: object
    DependenceStructureResult:
      description: Each list runs over k on the rank basis, then on the moment basis.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        columns:
          description: The columns, in the order of every point's coordinates.
          items:
            type: string
          title: Columns
          type: array
        n:
          description: The complete rows.
          title: N
          type: integer
        k:
          description: The values of k, rising.
          items:
            type: integer
          title: K
          type: array
        at:
          description: Where l is given.
          items:
            items:
              type: number
            type: array
          title: At
          type: array
        l_function:
          description: l for each k and basis.
          items:
            $ref: '#/components/schemas/LFunction'
          title: L Function
          type: array
        directions:
          description: The directions along which the Q-curves are found; coordinates add to 1.
          items:
            items:
              type: number
            type: array
          title: Directions
          type: array
        q_curves:
          description: The level set for each k and basis.
          items:
            $ref: '#/components/schemas/QCurve'
          title: Q Curves
          type: array
        spectral_measure:
          description: The spectral measure for each k and basis.
          items:
            $ref: '#/components/schemas/SpectralMeasure'
          title: Spectral Measure
          type: array
        tails:
          description: The moment estimates for each k and column.
          items:
            $ref: '#/components/schemas/StandardisingTail'
          title: Tails
          type: array
        block:
          description: How many consecutive rows each resample drew together.
          title: Block
          type: integer
      required:
      - summary
      - columns
      - n
      - k
      - at
      - l_function
      - directions
      - q_curves
      - spectral_measure
      - tails
      - block
      title: DependenceStructureResult
      type: object
    DerivedColumn:
      description: A column of the new record, and where it came from.
      properties:
        name:
          description: Its name there.
          title: Name
          type: string
        source:
          anyOf:
          - type: integer
          - type: 'null'
          description: 0 for `data`, 1 for the first of `join`, and so on; null if it was defined.
          title: Source
        made_from:
          description: Its name in that source, or the columns that its definition rests on.
          items:
            type: string
          title: Made From
          type: array
        expression:
          anyOf:
          - type: string
          - type: 'null'
          description: Its definition.
          title: Expression
        unit:
          anyOf:
          - type: string
          - type: 'null'
          description: As given, or that of the columns which it adds or compares; null if it cannot be
            told.
          title: Unit
        missing:
          description: The rows in which it has no value.
          title: Missing
          type: integer
      required:
      - name
      - source
      - made_from
      - expression
      - unit
      - missing
      title: DerivedColumn
      type: object
    DerivedSeriesJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: derived-series
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/DerivedSeriesRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/DerivedSeriesResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: DerivedSeriesJob
      type: object
    DerivedSeriesRequest:
      additionalProperties: false
      description: The new dataset has the rows, times and rate of `data`.
      properties:
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        define:
          additionalProperties:
            maxLength: 2000
            minLength: 1
            type: string
          default: {}
          description: 'New columns: each name''s expression, in any columns, constants and other definitions.'
          maxProperties: 100
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Define
          type: object
        constants:
          additionalProperties:
            maximum: 1.0e+100
            minimum: -1.0e+100
            type: number
          default: {}
          description: Numbers that the expressions use by name.
          maxProperties: 100
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Constants
          type: object
        join:
          default: []
          description: 'Other data, read at the times of `data`. A name that is taken gets its record''s
            number, as

            in `wl_2`.'
          items:
            oneOf:
            - $ref: '#/components/schemas/StoredData'
            - $ref: '#/components/schemas/SeriesData'
          maxItems: 10
          title: Join
          type: array
        tolerance_minutes:
          anyOf:
          - maximum: 1000000.0
            minimum: 0
            type: number
          - type: 'null'
          default: null
          description: 'How far apart matched times may be. By default, half the joined series'' step,
            and 0 for

            separate events.'
          title: Tolerance Minutes
        match:
          default: nearest
          description: Which value within the tolerance a row takes. `largest` keeps the peaks of a finer
            series.
          enum:
          - nearest
          - largest
          title: Match
          type: string
        units:
          additionalProperties:
            maxLength: 50
            minLength: 1
            type: string
          default: {}
          description: 'The units of defined columns, and of any that lack one. A sum or difference keeps
            that of

            its columns by itself.'
          maxProperties: 100
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Units
          type: object
      required:
      - data
      title: DerivedSeriesRequest
      type: object
    DerivedSeriesResult:
      description: One record out of several, with new columns, stored as a new dataset.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        dataset:
          description: The id of the new dataset.
          title: Dataset
          type: string
        sources:
          description: 'The ids of `data` and of each of `join`, as a column''s `source` counts them;
            null if

            inline.'
          items:
            anyOf:
            - type: string
            - type: 'null'
          title: Sources
          type: array
        rows:
          description: Those of `data`, whose times it keeps.
          title: Rows
          type: integer
        columns:
          description: Those of `data`, then the joined, then the defined.
          items:
            $ref: '#/components/schemas/DerivedColumn'
          title: Columns
          type: array
        joins:
          description: One for each of `join`.
          items:
            $ref: '#/components/schemas/JoinedRecord'
          title: Joins
          type: array
      required:
      - summary
      - dataset
      - sources
      - rows
      - columns
      - joins
      title: DerivedSeriesResult
      type: object
    DesignValue:
      properties:
        step:
          description: The step that gave it.
          title: Step
          type: string
        quantity:
          description: What it is, in words.
          title: Quantity
          type: string
        period:
          anyOf:
          - type: number
          - type: 'null'
          description: The return period in years; null for a frequency.
          title: Period
        level:
          $ref: '#/components/schemas/StudyLevel'
          description: The estimate and its interval.
        predictive:
          anyOf:
          - type: number
          - type: 'null'
          description: The figure to design to; null without a prior, and if `void`.
          title: Predictive
        unit:
          anyOf:
          - type: string
          - type: 'null'
          description: Null where the data do not state one.
          title: Unit
        void:
          description: True if its step found a fault that rules out designing on it; see the step's summary.
          title: Void
          type: boolean
      required:
      - step
      - quantity
      - period
      - level
      - predictive
      - unit
      - void
      title: DesignValue
      type: object
    DiagnosticsJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: diagnostics
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/DiagnosticsRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/DiagnosticsResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: DiagnosticsJob
      type: object
    DiagnosticsPair:
      description: Two columns, on the rows where both are present.
      properties:
        x:
          description: The first column.
          title: X
          type: string
        y:
          description: The second column.
          title: Y
          type: string
        n:
          description: The rows where both are present.
          title: N
          type: integer
        distance_km:
          anyOf:
          - type: number
          - type: 'null'
          description: Between the two sites; null unless every column examined has a site.
          title: Distance Km
        bearing_deg:
          anyOf:
          - type: number
          - type: 'null'
          description: From `x` to `y`, clockwise from north; null without sites, or at one site.
          title: Bearing Deg
        spearman:
          anyOf:
          - type: number
          - type: 'null'
          description: Spearman's ρ.
          title: Spearman
        kendall:
          anyOf:
          - type: number
          - type: 'null'
          description: Kendall's τ-b.
          title: Kendall
        threshold:
          anyOf:
          - type: number
          - type: 'null'
          description: The value of the lesser Pareto score above which η is fitted.
          title: Threshold
        exceedances:
          description: The rows above the threshold; 0 if η was not asked for.
          title: Exceedances
          type: integer
        eta:
          $ref: '#/components/schemas/Estimate'
          description: 'The coefficient of tail dependence: 1 for asymptotic dependence, ½ for independence.'
        eta_at_bound:
          description: Whether η sits at 1 or at the least value that its model allows.
          title: Eta At Bound
          type: boolean
        chi_bar:
          $ref: '#/components/schemas/Estimate'
          description: χ̄ = 2η − 1.
        chi:
          description: χ at each of the request's `levels`.
          items:
            $ref: '#/components/schemas/ChiAtLevel'
          title: Chi
          type: array
        verdict:
          anyOf:
          - $ref: '#/components/schemas/Verdict'
          - type: 'null'
          description: Null if the request turned it off.
      required:
      - x
      - y
      - n
      - distance_km
      - bearing_deg
      - spearman
      - kendall
      - threshold
      - exceedances
      - eta
      - eta_at_bound
      - chi_bar
      - chi
      - verdict
      title: DiagnosticsPair
      type: object
    DiagnosticsRequest:
      additionalProperties: false
      description: Whether the extremes of each pair of columns come together.
      properties:
        bootstrap:
          anyOf:
          - minimum: 0
            type: integer
          - type: 'null'
          default: null
          description: The number of resamples; 0 turns resampling off. The default suits the job's size.
          title: Bootstrap
        confidence:
          default: 0.95
          description: The level of every interval.
          maximum: 0.999
          minimum: 0.5
          title: Confidence
          type: number
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        quantile:
          default: 0.9
          description: 'η is fitted above this quantile of the lesser of a pair''s Pareto scores, and
            the conditional

            model above this quantile of the pair''s first column.'
          exclusiveMaximum: 1
          minimum: 0.5
          title: Quantile
          type: number
        levels:
          default:
          - 10
          - 100
          description: Where χ is reported. One row in 10 exceeds level 10.
          items:
            maximum: 1000000000000.0
            minimum: 2
            type: number
          maxItems: 8
          minItems: 1
          title: Levels
          type: array
        eta_model:
          default: gpd
          description: The model for the joint tail.
          enum:
          - gpd
          - hill
          - two_term
          title: Eta Model
          type: string
        prior:
          anyOf:
          - const: pc
            type: string
          - type: 'null'
          default: null
          description: '`pc`, the penalised complexity prior, draws η towards 1; η is then the posterior
            mode.'
          title: Prior
        prior_rate:
          default: 7.409
          description: The prior's strength. The default puts probability 0.99 on η > ½.
          maximum: 1000.0
          minimum: 0.001
          title: Prior Rate
          type: number
        pairs:
          anyOf:
          - items:
              items:
                maxLength: 256
                minLength: 1
                type: string
              maxItems: 2
              minItems: 2
              type: array
            maxItems: 200000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: The pairs to examine, each as [x, y]; by default, all.
          title: Pairs
        measures:
          default:
          - spearman
          - kendall
          - eta
          - chi
          - conditional_chi
          description: 'What to compute; the rest is null. `chi` is by counting and from η''s model. With
            fewer than

            all, there is no verdict unless `verdict` is sent, and by default there are intervals only
            if

            100 resamples are quick.'
          items:
            enum:
            - spearman
            - kendall
            - eta
            - chi
            - conditional_chi
            type: string
          maxItems: 5
          minItems: 1
          title: Measures
          type: array
        verdict:
          default: true
          description: Whether to simulate the reference bands and judge each pair against them.
          title: Verdict
          type: boolean
        strips:
          additionalProperties:
            items:
              maxLength: 256
              minLength: 1
              type: string
            maxItems: 500
            minItems: 2
            type: array
          default: {}
          description: 'Named lines of sites, each listing its columns in order, to be summarised by separation.

            Their pairs are added to `pairs`.'
          maxProperties: 12
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Strips
          type: object
        hull_separations:
          anyOf:
          - items:
              maximum: 500
              minimum: 1
              type: integer
            maxItems: 6
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: 'The separations along each strip that get a convex hull; by default the least,
            the middle

            and the greatest.'
          title: Hull Separations
        lag_hours:
          default: 0
          description: Pair x with the value of y this many hours later. The data need times.
          maximum: 10000000.0
          minimum: -10000000.0
          title: Lag Hours
          type: number
        lag_rows:
          default: 0
          description: Pair x with the value of y this many rows later, for data without times.
          maximum: 1000000000
          minimum: -1000000000
          title: Lag Rows
          type: integer
        block:
          anyOf:
          - maximum: 1000000000
            minimum: 1
            type: integer
          - type: 'null'
          default: null
          description: 'How many consecutive rows a resample draws together; 1 takes the rows as independent.

            By default it follows from the serial dependence found.'
          title: Block
      required:
      - data
      title: DiagnosticsRequest
      type: object
    DiagnosticsResult:
      description: η, χ and a verdict for each pair. Past 1,000 pairs, theirs are given to six decimals.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        sites:
          additionalProperties:
            anyOf:
            - $ref: '#/components/schemas/GeographicSite'
            - $ref: '#/components/schemas/PlaneSite'
          description: Where each column was observed; empty unless every column examined has a site.
          title: Sites
          type: object
        pairs:
          description: Every pair examined.
          items:
            $ref: '#/components/schemas/DiagnosticsPair'
          title: Pairs
          type: array
        reference_bands:
          description: η and χ against ρ for each reference family; empty if no pair was scored.
          items:
            $ref: '#/components/schemas/ReferenceBands'
          title: Reference Bands
          type: array
        curves:
          description: For every pair if there are at most six; else for six from the strongest to the
            weakest.
          items:
            $ref: '#/components/schemas/PairCurves'
          title: Curves
          type: array
        by_distance:
          description: From the nearest pairs to the farthest; empty without sites.
          items:
            $ref: '#/components/schemas/PairGroup'
          title: By Distance
          type: array
        by_orientation:
          description: Empty without sites.
          items:
            $ref: '#/components/schemas/PairOrientation'
          title: By Orientation
          type: array
        strips:
          description: One for each strip of the request.
          items:
            $ref: '#/components/schemas/SiteStrip'
          title: Strips
          type: array
        hulls:
          description: By separation along each strip; without strips by distance; without sites by pair.
          items:
            $ref: '#/components/schemas/PairHull'
          title: Hulls
          type: array
        serial_dependence:
          $ref: '#/components/schemas/SerialCheck'
          description: What was found, and allowed for in the intervals and the verdict.
      required:
      - summary
      - pairs
      - reference_bands
      - curves
      - by_distance
      - by_orientation
      - strips
      - hulls
      - serial_dependence
      title: DiagnosticsResult
      type: object
    DirectionTest:
      description: Whether the dependence varies with direction by more than noise.
      properties:
        p_value:
          description: The chance of so large a variation if there is none, counting each storm once.
          title: P Value
          type: number
        varies:
          description: Whether that is 0.05 or less.
          title: Varies
          type: boolean
      required:
      - p_value
      - varies
      title: DirectionTest
      type: object
    Drift:
      description: A trend in a record that was fitted without one.
      properties:
        p_value:
          description: Of the test that the years are alike.
          title: P Value
          type: number
        per_year:
          anyOf:
          - type: number
          - type: 'null'
          description: The trend in the location, in the column's unit a year; null if none could be fitted.
          title: Per Year
        by_last_year:
          anyOf:
          - type: number
          - type: 'null'
          description: How far it puts the record's last year above the record's mean.
          title: By Last Year
      required:
      - p_value
      - per_year
      - by_last_year
      title: Drift
      type: object
    Estimate:
      description: 'A value with its interval: 95%, unless the request''s `confidence` says otherwise.'
      properties:
        value:
          anyOf:
          - type: number
          - type: 'null'
          description: The estimate; null, with a warning, where there is none.
          title: Value
        lower:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: The lower limit; null where none was computed.
          title: Lower
        upper:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: The upper limit; null where none was computed.
          title: Upper
      required:
      - value
      title: Estimate
      type: object
    EtaCurvePoint:
      description: η above one threshold.
      properties:
        quantile:
          description: The threshold's quantile.
          title: Quantile
          type: number
        threshold:
          description: The threshold, a value of the lesser Pareto score.
          title: Threshold
          type: number
        exceedances:
          description: The rows above it.
          title: Exceedances
          type: integer
        eta:
          $ref: '#/components/schemas/Estimate'
          description: η by the request's model.
      required:
      - quantile
      - threshold
      - exceedances
      - eta
      title: EtaCurvePoint
      type: object
    FailureAtC:
      description: The estimate with another shift.
      properties:
        c:
          description: The factor by which the storms are made rarer.
          title: C
          type: number
        points:
          description: How many then fail.
          title: Points
          type: integer
        per_event:
          anyOf:
          - type: number
          - type: 'null'
          description: The probability of failure in one storm.
          title: Per Event
      required:
      - c
      - points
      - per_event
      title: FailureAtC
      type: object
    FailureAtConstant:
      description: The failures at another value of the constant.
      properties:
        constant:
          description: That value.
          title: Constant
          type: number
        per_year:
          $ref: '#/components/schemas/Estimate'
          description: The expected number of failures a year.
      required:
      - constant
      - per_year
      title: FailureAtConstant
      type: object
    FailureAtK:
      description: The estimate at another k.
      properties:
        k:
          description: The number of largest values used.
          title: K
          type: integer
        per_event:
          anyOf:
          - type: number
          - type: 'null'
          description: The probability of failure in one storm; null where the method could not be fitted.
          title: Per Event
      required:
      - k
      - per_event
      title: FailureAtK
      type: object
    FailureBoundary:
      additionalProperties: false
      description: A curve in the plane of two columns. Its end segments are continued in a straight line.
      properties:
        x:
          description: The column along the curve.
          maxLength: 256
          minLength: 1
          title: X
          type: string
        y:
          description: The column that is compared with the curve. Its height over the curve is the load.
          maxLength: 256
          minLength: 1
          title: Y
          type: string
        points:
          description: The curve's corners as [x, y], in order of x, with no x repeated.
          items:
            maxItems: 2
            minItems: 2
            prefixItems:
            - exclusiveMaximum: 1.0e+100
              exclusiveMinimum: -1.0e+100
              type: number
            - exclusiveMaximum: 1.0e+100
              exclusiveMinimum: -1.0e+100
              type: number
            type: array
          maxItems: 10000
          minItems: 2
          title: Points
          type: array
        fails:
          default: above
          description: The side of the curve on which the structure fails.
          enum:
          - above
          - below
          title: Fails
          type: string
      required:
      - x
      - y
      - points
      title: FailureBoundary
      type: object
    FailureColumnMargin:
      additionalProperties: false
      description: One column's tail. Whatever is left out is estimated from the data.
      properties:
        model:
          anyOf:
          - enum:
            - moment
            - gpd
            - weibull
            type: string
          - type: 'null'
          default: null
          description: By default, the `model` of all the margins.
          title: Model
        threshold:
          anyOf:
          - exclusiveMaximum: 1.0e+100
            exclusiveMinimum: -1.0e+100
            type: number
          - type: 'null'
          default: null
          description: By default, the (k + 1)-th largest value.
          title: Threshold
        scale:
          anyOf:
          - exclusiveMaximum: 1.0e+100
            exclusiveMinimum: 1.0e-100
            type: number
          - type: 'null'
          default: null
          description: 'Fixes the scale: σ, the moment estimator''s a, or the Weibull''s s. Needs `threshold`
            and

            `shape`.'
          title: Scale
        shape:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: 'Fixes the shape: ξ or γ, above −1 and at most 2, or the Weibull''s c. It may stand
            alone.'
          title: Shape
        exceedance_fraction:
          anyOf:
          - maximum: 1
            minimum: 1.0e-09
            type: number
          - type: 'null'
          default: null
          description: 'For a tail from another record, the share of storms that pass its threshold. By
            default, the

            share in these data.'
          title: Exceedance Fraction
        exceedances_per_year:
          anyOf:
          - maximum: 1000000000.0
            minimum: 1.0e-06
            type: number
          - type: 'null'
          default: null
          description: The same as a yearly rate, which holds however each record picks its storms.
          title: Exceedances Per Year
        exceedances:
          anyOf:
          - maximum: 1000000000
            minimum: 10
            type: integer
          - type: 'null'
          default: null
          description: 'How many exceedances that tail was fitted to. With it the intervals carry the
            tail''s

            uncertainty; without it they take the tail as exact.'
          title: Exceedances
        quantile:
          anyOf:
          - exclusiveMaximum: 1
            minimum: 0.5
            type: number
          - type: 'null'
          default: null
          description: The threshold as a sample quantile; by default, the `quantile` of all the margins.
          title: Quantile
        prior:
          anyOf:
          - enum:
            - standard
            - none
            type: string
          - $ref: '#/components/schemas/OwnPrior'
          - type: 'null'
          default: null
          description: By default, the `prior` of all the margins.
          title: Prior
        historical:
          anyOf:
          - $ref: '#/components/schemas/HistoricalPeriod'
          - type: 'null'
          default: null
          description: What is known of the years before the record.
        trend:
          anyOf:
          - $ref: '#/components/schemas/TrendTerms'
          - type: 'null'
          default: null
          description: By default, the `trend` of all the margins.
        at:
          anyOf:
          - $ref: '#/components/schemas/Climate'
          - type: 'null'
          default: null
          description: This column's climate, if the request has no `at`.
        events_per_year:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000000000.0
            type: number
          - type: 'null'
          default: null
          description: Storms a year while this column was observed; by default, what the data's times
            tell.
          title: Events Per Year
      title: FailureColumnMargin
      type: object
    FailureCondition:
      additionalProperties: false
      description: One way of failing. Give one of the forms.
      properties:
        expression:
          anyOf:
          - maxLength: 2000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: 'Such as `0.3*wave + surge > 4.2`, or `wave > 12 and surge > 0.9`. It may use +
            - * / ^, and,

            or, not, pi, abs, sqrt, exp, log, log10, pow, hypot, min, max, sum, count(condition, …),

            where(condition, a, b), sin, cos, tan, atan, sinh, cosh, tanh and radians; and wavelength,

            steepness, wave_period, depth_limited, breaker_parameter, overtopping_slope, overtopping_wall

            and runup. Put an awkward column name in backticks or quotes.'
          title: Expression
        boundary:
          anyOf:
          - $ref: '#/components/schemas/FailureBoundary'
          - type: 'null'
          default: null
          description: A boundary curve.
        table:
          anyOf:
          - $ref: '#/components/schemas/FailureTable'
          - type: 'null'
          default: null
          description: A table of loads.
        fragility:
          anyOf:
          - $ref: '#/components/schemas/FailureFragility'
          - type: 'null'
          default: null
          description: A fragility curve. Its `median` is the limit that `hazard_limits` and a target
            vary.
      title: FailureCondition
      type: object
    FailureEstimate:
      description: One method's answer. The yearly figures are null without an event rate.
      properties:
        per_event:
          $ref: '#/components/schemas/Estimate'
          description: 'The probability of failure in one storm; for `predictive`, the posterior mean.
            A value of 0

            always has an upper limit above 0.'
        per_year:
          $ref: '#/components/schemas/Estimate'
          description: The expected number of failures a year.
        yearly_probability:
          $ref: '#/components/schemas/Estimate'
          description: 'The probability of at least one failure in a year: 1 − exp(−per_year).'
        return_period:
          $ref: '#/components/schemas/Estimate'
          description: 1/per_year, in years; null where that is infinite.
        zero_reason:
          anyOf:
          - type: string
          - type: 'null'
          description: Why the estimate is 0, if it is.
          title: Zero Reason
        unsuitable_reason:
          anyOf:
          - type: string
          - type: 'null'
          description: Why the method's assumptions do not fit these data or this region, if they do not.
          title: Unsuitable Reason
        failed_resamples:
          description: How many resamples could not be fitted, and are left out of the intervals.
          title: Failed Resamples
          type: integer
        margins:
          additionalProperties:
            $ref: '#/components/schemas/FailureTail'
          description: 'The tail of each column; for `predictive`, its posterior''s centre. For `structure_variable`,

            that of the `load`, less any constant term and negated if failure lies below the limit.'
          title: Margins
          type: object
        failure_point:
          anyOf:
          - $ref: '#/components/schemas/FailurePoint'
          - type: 'null'
          description: Null for `structure_variable`, and where the method does not extrapolate into the
            region.
        extrapolated_share:
          anyOf:
          - type: number
          - type: 'null'
          description: 'For a table or curve, the share of failures that begin outside it, at the worst
            of the

            limits asked about.'
          title: Extrapolated Share
        hazard_curve:
          description: The estimate at each of `hazard_limits`.
          items:
            $ref: '#/components/schemas/FailureHazard'
          title: Hazard Curve
          type: array
        target_limit:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          description: The limit that meets `target_per_year`, if one was given.
        against_k:
          description: 'The estimate from k/4 to 4k; it should be steady around the k that is used. Empty
            for

            `predictive`.'
          items:
            $ref: '#/components/schemas/FailureAtK'
          title: Against K
          type: array
        against_c:
          description: For `shift` and `ledford_tawn`, the estimate from c/30 to 10c.
          items:
            $ref: '#/components/schemas/FailureAtC'
          title: Against C
          type: array
        c:
          anyOf:
          - type: number
          - type: 'null'
          description: 'For `shift` and `ledford_tawn`, the factor that puts (c, …, c) on the boundary:
            1 if the

            region needs no shift, and null if no factor reaches it.'
          title: C
        points:
          anyOf:
          - type: integer
          - type: 'null'
          description: For `shift` and `ledford_tawn`, how many storms fail once shifted by c.
          title: Points
        eta:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          description: For `ledford_tawn`, the coefficient of tail dependence.
        dependence:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          description: 'For `logistic`, its parameter: near 0 is complete dependence, and 1 independence.'
        deviance:
          anyOf:
          - type: number
          - type: 'null'
          description: For `logistic`, −2 times the censored log-likelihood.
          title: Deviance
        median_per_event:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: For `predictive`, the posterior median, which is below the mean and not for design.
          title: Median Per Event
      required:
      - per_event
      - per_year
      - yearly_probability
      - return_period
      - zero_reason
      - unsuitable_reason
      - failed_resamples
      - margins
      - failure_point
      - extrapolated_share
      - hazard_curve
      - target_limit
      - against_k
      - against_c
      - c
      - points
      - eta
      - dependence
      - deviance
      title: FailureEstimate
      type: object
    FailureFragility:
      additionalProperties: false
      description: 'The probability of failure given a load: a lognormal, or a table.'
      properties:
        load:
          description: An expression, such as `0.3*wave + surge`.
          maxLength: 2000
          minLength: 1
          pattern: ^[^\x00]*$
          title: Load
          type: string
        median:
          anyOf:
          - exclusiveMaximum: 1.0e+100
            exclusiveMinimum: 0
            type: number
          - maxLength: 2000
            minLength: 1
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          description: 'The load at which half fail: a number, or an expression, such as a constant to
            solve for.'
          title: Median
        log_sd:
          anyOf:
          - maximum: 10
            minimum: 0
            type: number
          - type: 'null'
          default: null
          description: The standard deviation of the natural logarithm of the load that causes failure.
          title: Log Sd
        loads:
          anyOf:
          - items:
              exclusiveMaximum: 1.0e+100
              exclusiveMinimum: -1.0e+100
              type: number
            maxItems: 1000
            minItems: 2
            type: array
          - type: 'null'
          default: null
          description: Instead of those two, rising loads.
          title: Loads
        probabilities:
          anyOf:
          - items:
              maximum: 1
              minimum: 0
              type: number
            maxItems: 1000
            type: array
          - type: 'null'
          default: null
          description: The probability of failure at each. It is linear between them, 0 below and 1 above.
          title: Probabilities
        per:
          default: storm
          description: '`structure` if the scatter is that of one strength, which holds for life. It bears
            only on

            `lifetime_probability`, which is higher with `storm`.'
          enum:
          - storm
          - structure
          title: Per
          type: string
      required:
      - load
      title: FailureFragility
      type: object
    FailureHazard:
      description: The failure probability if the region had another limit.
      properties:
        limit:
          description: That limit.
          title: Limit
          type: number
        per_event:
          $ref: '#/components/schemas/Estimate'
          description: The probability of failure in one storm.
        per_year:
          $ref: '#/components/schemas/Estimate'
          description: The expected number of failures a year.
      required:
      - limit
      - per_event
      - per_year
      title: FailureHazard
      type: object
    FailureInYear:
      description: The failures in one year of the life.
      properties:
        year:
          description: The calendar year; or the structure's age, if the data have no times.
          title: Year
          type: number
        per_year:
          $ref: '#/components/schemas/Estimate'
          description: The expected number of failures a year in that year's climate.
      required:
      - year
      - per_year
      title: FailureInYear
      type: object
    FailureInput:
      additionalProperties: false
      description: A random quantity, independent of the sea and of the other inputs.
      properties:
        distribution:
          description: '`empirical` takes each value of `column`, or of `values`, equally often.'
          enum:
          - normal
          - lognormal
          - uniform
          - gumbel
          - empirical
          title: Distribution
          type: string
        mean:
          anyOf:
          - exclusiveMaximum: 1.0e+100
            exclusiveMinimum: -1.0e+100
            type: number
          - type: 'null'
          default: null
          description: Of the quantity itself, also for a lognormal.
          title: Mean
        sd:
          anyOf:
          - exclusiveMaximum: 1.0e+100
            minimum: 0
            type: number
          - type: 'null'
          default: null
          description: Its standard deviation.
          title: Sd
        per:
          default: storm
          description: '`storm` for what is drawn anew in each, such as the tide or a formula''s scatter;
            `structure`

            for what holds for life, such as a strength.'
          enum:
          - storm
          - structure
          title: Per
          type: string
        low:
          anyOf:
          - exclusiveMaximum: 1.0e+100
            exclusiveMinimum: -1.0e+100
            type: number
          - type: 'null'
          default: null
          description: Cuts the distribution off below. A uniform may be given by `low` and `high` alone.
          title: Low
        high:
          anyOf:
          - exclusiveMaximum: 1.0e+100
            exclusiveMinimum: -1.0e+100
            type: number
          - type: 'null'
          default: null
          description: Cuts it off above.
          title: High
        column:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: For `empirical`, a column such as the tide.
          title: Column
        data:
          anyOf:
          - oneOf:
            - $ref: '#/components/schemas/StoredData'
            - $ref: '#/components/schemas/SeriesData'
          - type: 'null'
          default: null
          description: Where that column is, if not in the request's `data`.
          title: Data
        values:
          anyOf:
          - items:
              exclusiveMaximum: 1.0e+100
              exclusiveMinimum: -1.0e+100
              type: number
            maxItems: 100000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: For `empirical`, the values themselves.
          title: Values
      required:
      - distribution
      title: FailureInput
      type: object
    FailureMargins:
      additionalProperties: false
      description: How the columns' tails are modelled.
      properties:
        model:
          anyOf:
          - enum:
            - moment
            - gpd
            - weibull
            type: string
          - type: 'null'
          default: null
          description: '`moment`, `gpd` (by likelihood) or `weibull`, for every method. By default `shift`,

            `ledford_tawn` and `structure_variable` use `moment`, and the other two `gpd`.'
          title: Model
        quantile:
          anyOf:
          - exclusiveMaximum: 1
            minimum: 0.5
            type: number
          - type: 'null'
          default: null
          description: 'Each column''s threshold, as its sample quantile; by default, its (k + 1)-th largest
            value, or

            with a prior, the threshold that `margins` takes.'
          title: Quantile
        prior:
          anyOf:
          - enum:
            - standard
            - none
            type: string
          - $ref: '#/components/schemas/OwnPrior'
          - type: 'null'
          default: null
          description: 'By default `predictive` takes the `standard` prior, and the other methods none.
            One that is

            given here holds for every method.'
          title: Prior
        fit:
          anyOf:
          - maxLength: 64
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: 'A successful `margins` job, perhaps on a longer record. Each of the region''s
            columns that it

            holds takes its tail from there, with its uncertainty.'
          title: Fit
        columns:
          additionalProperties:
            $ref: '#/components/schemas/FailureColumnMargin'
          default: {}
          description: Choices for single columns, which override `model` and `fit`.
          maxProperties: 12
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Columns
          type: object
        trend:
          anyOf:
          - $ref: '#/components/schemas/TrendTerms'
          - type: 'null'
          default: null
          description: 'What every column''s location and log scale are linear in. The dependence is that
            of what the

            trend leaves.'
      title: FailureMargins
      type: object
    FailureMode:
      description: One way of failing, whether or not the structure also fails in another.
      properties:
        per_event:
          $ref: '#/components/schemas/Estimate'
          description: Its probability in one storm.
        per_year:
          $ref: '#/components/schemas/Estimate'
          description: The expected number of such failures a year.
        share:
          description: The share of all failures in which it occurs. Modes overlap, so shares may add
            to over 1.
          title: Share
          type: number
      required:
      - per_event
      - per_year
      - share
      title: FailureMode
      type: object
    FailureOverSites:
      additionalProperties: false
      description: A total over many sites. Where a field is by site, one number stands for every site.
      properties:
        measure:
          description: '`sum` or `max` of the sites; the `count` of those above their levels; or the `loss`,
            which

            adds the `values` of those that are damaged.'
          enum:
          - sum
          - max
          - count
          - loss
          title: Measure
          type: string
        limit:
          description: Failure is a total above this; for at least m sites, give m − 1.
          exclusiveMaximum: 1.0e+100
          exclusiveMinimum: -1.0e+100
          title: Limit
          type: number
        columns:
          anyOf:
          - items:
              maxLength: 256
              minLength: 1
              type: string
            maxItems: 100000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: By default those that a map names, or else all the fit's.
          title: Columns
        levels:
          anyOf:
          - exclusiveMaximum: 1.0e+100
            exclusiveMinimum: -1.0e+100
            type: number
          - additionalProperties:
              exclusiveMaximum: 1.0e+100
              exclusiveMinimum: -1.0e+100
              type: number
            maxProperties: 10000
            minProperties: 1
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: For a count, each site's level. For a loss, the median of its fragility.
          title: Levels
        return_period:
          anyOf:
          - exclusiveMinimum: 0
            type: number
          - type: 'null'
          default: null
          description: 'In place of `levels`: each site''s own predictive level of so many years.'
          title: Return Period
        values:
          anyOf:
          - exclusiveMaximum: 1.0e+100
            exclusiveMinimum: -1.0e+100
            type: number
          - additionalProperties:
              exclusiveMaximum: 1.0e+100
              exclusiveMinimum: -1.0e+100
              type: number
            maxProperties: 10000
            minProperties: 1
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: For a loss, what is lost at each site; for a sum, its weight. By default 1.
          title: Values
        log_sd:
          anyOf:
          - exclusiveMaximum: 1.0e+100
            exclusiveMinimum: -1.0e+100
            type: number
          - additionalProperties:
              exclusiveMaximum: 1.0e+100
              exclusiveMinimum: -1.0e+100
              type: number
            maxProperties: 10000
            minProperties: 1
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'For a loss, the spread of each lognormal fragility. By default 0: damage is certain
            above

            the level.'
          title: Log Sd
      required:
      - measure
      - limit
      title: FailureOverSites
      type: object
    FailurePlane:
      description: The region in the plane of two columns, as closed rings of [x, y] within `box`.
      properties:
        x:
          description: The column across.
          title: X
          type: string
        y:
          description: The column upwards.
          title: Y
          type: string
        others:
          additionalProperties:
            type: number
          description: The values at which any other columns are held.
          title: Others
          type: object
        box:
          description: The lower left and upper right corners.
          items:
            items:
              type: number
            maxItems: 2
            minItems: 2
            prefixItems:
            - type: number
            - type: number
            type: array
          title: Box
          type: array
        region:
          description: The failure region.
          items:
            items:
              items:
                type: number
              maxItems: 2
              minItems: 2
              prefixItems:
              - type: number
              - type: number
              type: array
            type: array
          title: Region
          type: array
        shifted_region:
          description: With two columns, the storms that fail once shifted by c.
          items:
            items:
              items:
                type: number
              maxItems: 2
              minItems: 2
              prefixItems:
              - type: number
              - type: number
              type: array
            type: array
          title: Shifted Region
          type: array
      required:
      - x
      - y
      - others
      - box
      - region
      - shifted_region
      title: FailurePlane
      type: object
    FailurePoint:
      description: 'The most likely failure point: where on the boundary failing storms are densest.'
      properties:
        method:
          description: The method whose model it comes from.
          enum:
          - predictive
          - shift
          - logistic
          - structure_variable
          - ledford_tawn
          - conditional_extremes
          title: Method
          type: string
        values:
          additionalProperties:
            anyOf:
            - type: number
            - type: 'null'
          description: Each column's value there.
          title: Values
          type: object
        exceedance_probability:
          additionalProperties:
            anyOf:
            - type: number
            - type: 'null'
          description: The probability that one storm passes that value, for each column by itself.
          title: Exceedance Probability
          type: object
      required:
      - method
      - values
      - exceedance_probability
      title: FailurePoint
      type: object
    FailureProbabilityJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: failure-probability
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/FailureRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/FailureResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: FailureProbabilityJob
      type: object
    FailureRegion:
      additionalProperties: false
      description: The storms in which the structure fails. Give one of the forms.
      properties:
        expression:
          anyOf:
          - maxLength: 2000
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: 'Such as `0.3*wave + surge > 4.2`, or `wave > 12 and surge > 0.9`. It may use +
            - * / ^, and,

            or, not, pi, abs, sqrt, exp, log, log10, pow, hypot, min, max, sum, count(condition, …),

            where(condition, a, b), sin, cos, tan, atan, sinh, cosh, tanh and radians; and wavelength,

            steepness, wave_period, depth_limited, breaker_parameter, overtopping_slope, overtopping_wall

            and runup. Put an awkward column name in backticks or quotes.'
          title: Expression
        boundary:
          anyOf:
          - $ref: '#/components/schemas/FailureBoundary'
          - type: 'null'
          default: null
          description: A boundary curve.
        table:
          anyOf:
          - $ref: '#/components/schemas/FailureTable'
          - type: 'null'
          default: null
          description: A table of loads.
        fragility:
          anyOf:
          - $ref: '#/components/schemas/FailureFragility'
          - type: 'null'
          default: null
          description: A fragility curve. Its `median` is the limit that `hazard_limits` and a target
            vary.
        modes:
          anyOf:
          - additionalProperties:
              $ref: '#/components/schemas/FailureCondition'
            maxProperties: 12
            minProperties: 1
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: Several ways of failing, by name. The answer is for their union, and for each.
          title: Modes
        over_sites:
          anyOf:
          - $ref: '#/components/schemas/FailureOverSites'
          - type: 'null'
          default: null
          description: With `fit`, a sum, maximum, count or loss over its sites.
      title: FailureRegion
      type: object
    FailureRequest:
      additionalProperties: false
      description: 'The data have a row a storm. Only the columns that the region names are used.


        `bootstrap` is for the cross-checks: `predictive` always takes the same number of draws.'
      properties:
        bootstrap:
          anyOf:
          - minimum: 0
            type: integer
          - type: 'null'
          default: null
          description: The number of resamples; 0 turns resampling off. The default suits the job's size.
          title: Bootstrap
        confidence:
          default: 0.95
          description: The level of every interval.
          maximum: 0.999
          minimum: 0.5
          title: Confidence
          type: number
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          anyOf:
          - oneOf:
            - $ref: '#/components/schemas/StoredData'
            - $ref: '#/components/schemas/SeriesData'
          - type: 'null'
          default: null
          description: 'A stored dataset or inline series. With `fit` it may be left out, and is only
            checked against

            the fit''s sites and units.'
          title: Data
        fit:
          anyOf:
          - maxLength: 64
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: 'A successful `sce`, `conditional-extremes` or `max-stable` job, which then supplies
            the

            storms and the margins, for up to 150 sites. The result gains `spatial`.'
          title: Fit
        events_per_year:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000000000.0
            type: number
          - type: 'null'
          default: null
          description: With `fit`, the events a year among its rows; by default, the rate of its data.
          title: Events Per Year
        region:
          $ref: '#/components/schemas/FailureRegion'
          description: Where the structure fails.
        define:
          additionalProperties:
            maxLength: 2000
            minLength: 1
            pattern: ^[^\x00]*$
            type: string
          default: {}
          description: 'Intermediate quantities, in any order, such as `{"freeboard": "crest - level"}`.'
          maxProperties: 100
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Define
          type: object
        constants:
          additionalProperties:
            exclusiveMaximum: 1.0e+100
            exclusiveMinimum: -1.0e+100
            type: number
          default: {}
          description: 'Named numbers, such as `{"crest": 7.5}`.'
          maxProperties: 100
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Constants
          type: object
        inputs:
          additionalProperties:
            $ref: '#/components/schemas/FailureInput'
          default: {}
          description: What is uncertain besides the sea, by name. Only `predictive` allows for it.
          maxProperties: 20
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Inputs
          type: object
        solve_for:
          anyOf:
          - $ref: '#/components/schemas/FailureSolveFor'
          - type: 'null'
          default: null
          description: Finds the value of a constant that meets yearly targets.
        lifetime_years:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 10000
            type: number
          - type: 'null'
          default: null
          description: 'A design life, for a `lifetime_probability`. If the climate changes, it ends in
            `at.year`,

            unless it would then begin within the record.'
          title: Lifetime Years
        lifetime_from:
          anyOf:
          - exclusiveMaximum: 10000
            exclusiveMinimum: 0
            type: number
          - type: 'null'
          default: null
          description: The first year of that life, if it is to be another.
          title: Lifetime From
        at:
          anyOf:
          - $ref: '#/components/schemas/Climate'
          - type: 'null'
          default: null
          description: The climate to answer for, with `rise` as a map by column.
        methods:
          anyOf:
          - items:
              enum:
              - predictive
              - shift
              - logistic
              - structure_variable
              - ledford_tawn
              - conditional_extremes
              type: string
            maxItems: 6
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: By default, all that apply.
          title: Methods
        k:
          anyOf:
          - maximum: 200000
            minimum: 10
            type: integer
          - type: 'null'
          default: null
          description: 'How many of each column''s largest values its tail is fitted to; under half the
            storms. By

            default 2√n for n complete storms, and at most n/4 and 1,000; but `predictive` then takes
            the

            threshold that `margins` does.'
          title: K
        margins:
          $ref: '#/components/schemas/FailureMargins'
          default:
            model: null
            quantile: null
            prior: null
            fit: null
            columns: {}
            trend: null
          description: 'The tails: their model, and any parameters known from a longer record.'
        dependence:
          anyOf:
          - maximum: 1
            minimum: 0.01
            type: number
          - type: 'null'
          default: null
          description: Fixes the dependence parameter of `logistic`; 1 is independence.
          title: Dependence
        hazard_limits:
          default: []
          description: 'Other values of the region''s limit, for a `hazard_curve`. Where the region compares
            two

            quantities, or is a boundary curve, the limit is on their difference.'
          items:
            exclusiveMaximum: 1.0e+100
            exclusiveMinimum: -1.0e+100
            type: number
          maxItems: 100
          title: Hazard Limits
          type: array
        target_per_year:
          anyOf:
          - exclusiveMinimum: 0
            type: number
          - type: 'null'
          default: null
          description: An acceptable number of failures a year, such as 1e-4, for a `target_limit`.
          title: Target Per Year
        verdict:
          default: true
          description: 'Whether to judge the class of dependence. Without that, `predictive` gives the
            classes even

            odds.'
          title: Verdict
          type: boolean
      required:
      - region
      title: FailureRequest
      type: object
    FailureResult:
      description: Every method's estimate, and which to use.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        solved:
          description: The answer to `solve_for`, for each of its targets.
          items:
            $ref: '#/components/schemas/FailureSolved'
          title: Solved
          type: array
        against_constant:
          description: The failures a year against that constant, around the targets.
          items:
            $ref: '#/components/schemas/FailureAtConstant'
          title: Against Constant
          type: array
        lifetime_probability:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          description: The probability of at least one failure in `lifetime_years`, with the constants
            as stated.
        through_life:
          description: In a changing climate, the failures a year at the times from which that is integrated.
          items:
            $ref: '#/components/schemas/FailureInYear'
          title: Through Life
          type: array
        modes:
          additionalProperties:
            $ref: '#/components/schemas/FailureMode'
          description: Each of the region's `modes`. All other figures are for their union.
          title: Modes
          type: object
        importance:
          additionalProperties:
            type: number
          description: 'The share of the answer that is owed to each column, each input and the shortness
            of the

            `record`, largest first. They add to 1. Empty if no storm fails, or nearly all do.'
          title: Importance
          type: object
        inputs_at_failure:
          additionalProperties:
            anyOf:
            - type: number
            - type: 'null'
          description: 'Each input''s likeliest value in a failure; `failure_point` and `planes` hold
            them there. A

            lognormal fragility''s is its limit as a multiple of the median.'
          title: Inputs At Failure
          type: object
        recommended:
          description: '`predictive`, if it ran and the data do not refute it; else the one that best
            suits.'
          enum:
          - predictive
          - shift
          - logistic
          - structure_variable
          - ledford_tawn
          - conditional_extremes
          title: Recommended
          type: string
        recommendation_reason:
          description: Why.
          title: Recommendation Reason
          type: string
        estimates:
          additionalProperties:
            $ref: '#/components/schemas/FailureEstimate'
          description: The answer of each method that could be fitted.
          propertyNames:
            enum:
            - predictive
            - shift
            - logistic
            - structure_variable
            - ledford_tawn
            - conditional_extremes
          title: Estimates
          type: object
        not_applicable:
          additionalProperties:
            type: string
          description: Each method that was asked for and gave no answer, with the reason.
          propertyNames:
            enum:
            - predictive
            - shift
            - logistic
            - structure_variable
            - ledford_tawn
            - conditional_extremes
          title: Not Applicable
          type: object
        failure_point:
          anyOf:
          - $ref: '#/components/schemas/FailurePoint'
          - type: 'null'
          description: 'The recommended method''s, or else another''s. For a method whose estimate is
            0 it is found

            with exponential tails in place of those that end. Null if no method extrapolates to one.'
        hazard_curve:
          description: The recommended method's estimate at each of `hazard_limits`.
          items:
            $ref: '#/components/schemas/FailureHazard'
          title: Hazard Curve
          type: array
        target_limit:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          description: The recommended method's limit for `target_per_year`, such as a crest height.
        dependence_class:
          anyOf:
          - enum:
            - asymptotic_dependence
            - asymptotic_independence
            - inconclusive
            type: string
          - type: 'null'
          description: The class of every pair of columns, or `inconclusive` if they differ; null if not
            judged.
          title: Dependence Class
        verdicts:
          description: The verdict for each pair of columns.
          items:
            $ref: '#/components/schemas/PairVerdict'
          title: Verdicts
          type: array
        columns:
          description: The columns that the region names.
          items:
            type: string
          title: Columns
          type: array
        limit:
          anyOf:
          - type: number
          - type: 'null'
          description: The region's limit; null for an and/or of comparisons.
          title: Limit
        n:
          description: The number of storms with a value in all those columns.
          title: N
          type: integer
        k:
          description: How many of each column's largest values were used.
          title: K
          type: integer
        observed_failures:
          description: How many of the storms lie in the region.
          title: Observed Failures
          type: integer
        events_per_year:
          anyOf:
          - type: number
          - type: 'null'
          description: Storms a year, those with missing values included.
          title: Events Per Year
        bootstrap:
          description: The number of resamples.
          title: Bootstrap
          type: integer
        block:
          description: How many consecutive rows were resampled together.
          title: Block
          type: integer
        planes:
          description: The outline of the region, for up to three pairs of columns.
          items:
            $ref: '#/components/schemas/FailurePlane'
          title: Planes
          type: array
        design_advice:
          anyOf:
          - type: string
          - type: 'null'
          description: Which number to design to, and why.
          title: Design Advice
        spatial:
          anyOf:
          - $ref: '#/components/schemas/SpatialRisk'
          - type: 'null'
          description: 'With a `fit`: the loss curve, each site''s share, and the two limiting cases.'
      required:
      - summary
      - recommended
      - recommendation_reason
      - estimates
      - not_applicable
      - failure_point
      - hazard_curve
      - target_limit
      - dependence_class
      - verdicts
      - columns
      - limit
      - n
      - k
      - observed_failures
      - events_per_year
      - bootstrap
      - block
      - planes
      title: FailureResult
      type: object
    FailureSolveFor:
      additionalProperties: false
      description: A constant whose value is wanted, such as the crest level.
      properties:
        constant:
          description: One of `constants`. The search starts from its value there.
          maxLength: 256
          minLength: 1
          title: Constant
          type: string
        per_year:
          description: The acceptable numbers of failures a year, such as [1e-3, 1e-4].
          items:
            exclusiveMinimum: 0
            type: number
          maxItems: 10
          minItems: 1
          title: Per Year
          type: array
        between:
          anyOf:
          - maxItems: 2
            minItems: 2
            prefixItems:
            - exclusiveMaximum: 1.0e+100
              exclusiveMinimum: -1.0e+100
              type: number
            - exclusiveMaximum: 1.0e+100
              exclusiveMinimum: -1.0e+100
              type: number
            type: array
          - type: 'null'
          default: null
          description: The least and greatest values to try.
          title: Between
      required:
      - constant
      - per_year
      title: FailureSolveFor
      type: object
    FailureSolved:
      description: The value of the constant that meets one target.
      properties:
        per_year:
          description: The target, in failures a year.
          title: Per Year
          type: number
        constant:
          $ref: '#/components/schemas/Estimate'
          description: 'Where the posterior mean of the failures a year meets it, which is the value to
            design to.

            The interval is of the value that would meet it if the climate were known.'
      required:
      - per_year
      - constant
      title: FailureSolved
      type: object
    FailureTable:
      additionalProperties: false
      description: 'Loads on a grid, as a wave-transformation or structural model gives them.


        The load is multilinear within the grid, and continued from its edge cells beyond it.'
      properties:
        columns:
          description: The column of each axis.
          items:
            maxLength: 256
            minLength: 1
            type: string
          maxItems: 6
          minItems: 1
          title: Columns
          type: array
        axes:
          description: 'For each column, its values on the grid: rising or falling, and not necessarily
            even.'
          items:
            items:
              exclusiveMaximum: 1.0e+100
              exclusiveMinimum: -1.0e+100
              type: number
            maxItems: 1000
            minItems: 2
            type: array
          maxItems: 6
          minItems: 1
          title: Axes
          type: array
        loads:
          anyOf:
          - items:
              exclusiveMaximum: 1.0e+100
              exclusiveMinimum: -1.0e+100
              type: number
            maxItems: 1000000
            type: array
          - items:
              items:
                exclusiveMaximum: 1.0e+100
                exclusiveMinimum: -1.0e+100
                type: number
              maxItems: 1000
              minItems: 2
              type: array
            maxItems: 1000
            type: array
          - items:
              items:
                items:
                  exclusiveMaximum: 1.0e+100
                  exclusiveMinimum: -1.0e+100
                  type: number
                maxItems: 1000
                minItems: 2
                type: array
              maxItems: 1000
              type: array
            maxItems: 1000
            type: array
          description: '`loads[i][j]` is the load at `axes[0][i]`, `axes[1][j]`. For any number of columns
            it may be

            one flat list in which the last column varies fastest; for more than three it must be.'
          title: Loads
        limit:
          description: Failure is a load above this.
          exclusiveMaximum: 1.0e+100
          exclusiveMinimum: -1.0e+100
          title: Limit
          type: number
      required:
      - columns
      - axes
      - loads
      - limit
      title: FailureTable
      type: object
    FailureTail:
      description: P(X > x) = exceedance_fraction × a GPD's or conditional Weibull's survival past threshold.
      properties:
        model:
          description: Its form, and how it was fitted.
          enum:
          - moment
          - gpd
          - weibull
          title: Model
          type: string
        threshold:
          description: Where it starts.
          title: Threshold
          type: number
        exceedance_fraction:
          description: The share of storms above the threshold.
          title: Exceedance Fraction
          type: number
        scale:
          anyOf:
          - type: number
          - type: 'null'
          description: σ, the moment estimator's a, or the Weibull's s.
          title: Scale
        shape:
          anyOf:
          - type: number
          - type: 'null'
          description: ξ or γ, positive for a heavy tail; or the Weibull's c.
          title: Shape
        end_point:
          anyOf:
          - type: number
          - type: 'null'
          description: The largest possible value; null if the tail does not end.
          title: End Point
      required:
      - model
      - threshold
      - exceedance_fraction
      - scale
      - shape
      - end_point
      title: FailureTail
      type: object
    Fault:
      description: Rows of a column that a warning is about. A request's `data.mask` can leave them out.
      properties:
        code:
          description: The warning's code.
          title: Code
          type: string
        column:
          description: The column's name.
          title: Column
          type: string
        first_row:
          description: The first of the rows, counted from 1 in the dataset.
          title: First Row
          type: integer
        last_row:
          description: The last of them.
          title: Last Row
          type: integer
        start:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          default: null
          description: The time of the first; null if the rows have no times.
          title: Start
        end:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          default: null
          description: The time of the row after the last; null if there is none.
          title: End
      required:
      - code
      - column
      - first_row
      - last_row
      title: Fault
      type: object
    FileReading:
      description: What was detected in one file. Fields that do not apply to its format are null or empty.
      properties:
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The file's name, if it came with one.
          title: Name
        format:
          default: text
          description: The format, told from the content.
          enum:
          - text
          - excel
          - netcdf
          - parquet
          - matlab
          - json
          - grib
          - zarr
          - dfs0
          - dia
          title: Format
          type: string
        packing:
          default: []
          description: The archives and compression around it, outermost first.
          items:
            type: string
          title: Packing
          type: array
        sheet:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The sheet of a workbook, or the group of a NetCDF file.
          title: Sheet
        encoding:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The text encoding.
          title: Encoding
        delimiter:
          anyOf:
          - enum:
            - comma
            - semicolon
            - tab
            - pipe
            - blanks
            type: string
          - type: 'null'
          default: null
          description: What stands between the fields.
          title: Delimiter
        decimal:
          anyOf:
          - enum:
            - point
            - comma
            type: string
          - type: 'null'
          default: null
          description: The decimal mark.
          title: Decimal
        header_line:
          anyOf:
          - type: integer
          - type: 'null'
          default: null
          description: The line that names the columns; 0 if none does.
          title: Header Line
        units_line:
          anyOf:
          - type: integer
          - type: 'null'
          default: null
          description: The line that gives the units.
          title: Units Line
        first_data_line:
          anyOf:
          - type: integer
          - type: 'null'
          default: null
          description: The line at which the data begin.
          title: First Data Line
        skipped_lines:
          default: 0
          description: Comments, repeated headers, footers and unreadable rows after that line.
          title: Skipped Lines
          type: integer
        time_columns:
          default: []
          description: The columns or variable that gave the time.
          items:
            type: string
          title: Time Columns
          type: array
        time_format:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: How the time is written.
          title: Time Format
        date_order:
          anyOf:
          - enum:
            - dmy
            - mdy
            - ymd
            type: string
          - type: 'null'
          default: null
          description: The order of day, month and year.
          title: Date Order
        first_year:
          anyOf:
          - type: integer
          - type: 'null'
          default: null
          description: Two-digit years were put in the hundred years that begin with this one.
          title: First Year
        time_zone:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The zone from which times were turned into UTC.
          title: Time Zone
        time_zone_source:
          anyOf:
          - enum:
            - option
            - file
            - assumed
            type: string
          - type: 'null'
          default: null
          description: Where that zone came from.
          title: Time Zone Source
        station:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The station that the file says it is from.
          title: Station
        station_columns:
          default: []
          description: In long form, the columns that tell which series a row belongs to.
          items:
            type: string
          title: Station Columns
          type: array
        label_column:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The column that names the rows.
          title: Label Column
        site_source:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: Where the coordinates came from.
          title: Site Source
        empty_points:
          default: 0
          description: Grid points or stations with no data at all, such as land, which are not sites.
          title: Empty Points
          type: integer
        missing:
          additionalProperties:
            items:
              $ref: '#/components/schemas/MissingCode'
            type: array
          default: {}
          description: By column, what was read as missing, besides empty cells.
          title: Missing
          type: object
        flags_kept:
          additionalProperties:
            additionalProperties:
              type: integer
            type: object
          default: {}
          description: By column, how many values carry each flag that does not mean bad.
          title: Flags Kept
          type: object
        renamed:
          additionalProperties:
            type: string
          default: {}
          description: New names given to columns whose names repeat, each with its name in the file.
          title: Renamed
          type: object
        set_aside:
          default: []
          description: What is in the file but is not a series.
          items:
            $ref: '#/components/schemas/SetAside'
          title: Set Aside
          type: array
        rows:
          default: 0
          description: Rows that the file gave, before any join.
          title: Rows
          type: integer
      title: FileReading
      type: object
    FittedClimate:
      description: The climate that the parameters, the levels and the observed values are stated for.
      properties:
        year:
          anyOf:
          - type: number
          - type: 'null'
          description: Null if the record has no times and none was asked for.
          title: Year
        last_year:
          anyOf:
          - type: number
          - type: 'null'
          description: The record's last, from which a rise counts.
          title: Last Year
        rise:
          anyOf:
          - type: number
          - type: 'null'
          description: The mean rise that was added.
          title: Rise
        rise_sd:
          anyOf:
          - type: number
          - type: 'null'
          description: Its standard deviation.
          title: Rise Sd
        covariates:
          additionalProperties:
            type: number
          description: The value of each covariate.
          title: Covariates
          type: object
      required:
      - year
      - last_year
      - rise
      - rise_sd
      - covariates
      title: FittedClimate
      type: object
    GeographicSite:
      additionalProperties: false
      description: A site on the WGS 84 ellipsoid.
      properties:
        lat:
          description: Degrees north.
          maximum: 90
          minimum: -90
          title: Lat
          type: number
        lon:
          description: Degrees east.
          maximum: 360
          minimum: -180
          title: Lon
          type: number
      required:
      - lat
      - lon
      title: GeographicSite
      type: object
    GevScale:
      additionalProperties: false
      description: A generalised extreme value distribution for every column.
      properties:
        location:
          description: Its location.
          maximum: 1000000000000.0
          minimum: -1000000000000.0
          title: Location
          type: number
        scale:
          description: Its scale.
          exclusiveMinimum: 0
          maximum: 1000000000000.0
          title: Scale
          type: number
        shape:
          description: Its shape; positive is a heavy tail.
          maximum: 5
          minimum: -5
          title: Shape
          type: number
      required:
      - location
      - scale
      - shape
      title: GevScale
      type: object
    Health:
      properties:
        status:
          type: string
          const: ok
          title: Status
          default: ok
        version:
          type: string
          title: Version
          default: 0.2.0
      type: object
      title: Health
    HistoricalPeriod:
      additionalProperties: false
      description: Years before the record in which every event above some level is known.
      properties:
        years:
          description: How many years, not counting the record's.
          exclusiveMinimum: 0
          maximum: 1000000.0
          title: Years
          type: number
        above:
          description: The level above which no event would have gone unrecorded, on the record's datum.
          maximum: 1.0e+100
          minimum: -1.0e+100
          title: Above
          type: number
        values:
          default: []
          description: The peak of each event at or above it; none, if none came.
          items:
            maximum: 1.0e+100
            minimum: -1.0e+100
            type: number
          maxItems: 1000
          title: Values
          type: array
      required:
      - years
      - above
      title: HistoricalPeriod
      type: object
    InlineData:
      additionalProperties: false
      description: Series of equal length, given in full.
      examples:
      - series:
          surge:
          - -0.01
          - -0.05
          - 0.02
          wave:
          - 1.5
          - 1.83
          - null
      properties:
        series:
          additionalProperties:
            items:
              anyOf:
              - type: number
              - type: 'null'
            type: array
          description: 'The values by name. Only null is missing: 999 is taken as a value.'
          minProperties: 1
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Series
          type: object
        time:
          anyOf:
          - items:
              format: date-time
              type: string
            type: array
          - type: 'null'
          default: null
          description: The time of each row in ISO 8601; UTC unless it has an offset.
          title: Time
        sites:
          additionalProperties:
            anyOf:
            - $ref: '#/components/schemas/GeographicSite'
            - $ref: '#/components/schemas/PlaneSite'
          default: {}
          description: Where series were observed, by name.
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Sites
          type: object
        units:
          additionalProperties:
            maxLength: 256
            minLength: 1
            type: string
          default: {}
          description: The units of series, by name.
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Units
          type: object
        labels:
          anyOf:
          - $ref: '#/components/schemas/RowLabels'
          - type: 'null'
          default: null
          description: Names for the rows.
        events_per_year:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000000000.0
            type: number
          - type: 'null'
          default: null
          description: How many rows make a year. By default it is worked out from `time`.
          title: Events Per Year
        observed_years:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000000000000.0
            type: number
          - type: 'null'
          default: null
          description: The years of observation that the rows stand for, where they are storm peaks.
          title: Observed Years
        synthetic:
          default: false
          description: Whether the values were simulated.
          title: Synthetic
          type: boolean
      required:
      - series
      title: InlineData
      type: object
    Job:
      properties:
        id:
          type: string
          title: Id
        name:
          anyOf:
          - type: string
          - type: 'null'
          title: Name
          description: As given in the request, or changed since.
        labels:
          additionalProperties:
            type: string
          type: object
          title: Labels
          description: Your own labels, by which lists can be filtered.
          default: {}
        kind:
          type: string
          title: Kind
          description: The analysis, as in its route.
        status:
          type: string
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
        progress:
          type: integer
          title: Progress
          description: From 0 to 100.
        created:
          type: string
          format: date-time
          title: Created
        started:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Finished
        warnings:
          items:
            $ref: '#/components/schemas/Caution'
          type: array
          title: Warnings
          description: Reasons to doubt the result. Read them.
        notes:
          additionalProperties:
            type: string
          type: object
          title: Notes
          description: The engineer's answers to the warnings, by code.
          default: {}
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          type: object
          title: Links
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
        figures:
          additionalProperties:
            type: string
          type: object
          title: Figures
          description: The URL of each figure as SVG. For PNG, change the ending.
        tables:
          additionalProperties:
            type: string
          type: object
          title: Tables
          description: The URL of each table as CSV.
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          title: Steps
          description: For a study, where each step stands; null for other jobs.
        request:
          additionalProperties: true
          type: object
          title: Request
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - additionalProperties: true
            type: object
          - type: 'null'
          title: Result
          description: Null until the job is successful.
      type: object
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: Job
      oneOf:
      - $ref: '#/components/schemas/StormPeaksJob'
      - $ref: '#/components/schemas/DerivedSeriesJob'
      - $ref: '#/components/schemas/TidesJob'
      - $ref: '#/components/schemas/MarginsJob'
      - $ref: '#/components/schemas/StillWaterLevelsJob'
      - $ref: '#/components/schemas/DiagnosticsJob'
      - $ref: '#/components/schemas/DependenceStructureJob'
      - $ref: '#/components/schemas/ConditionalExtremesJob'
      - $ref: '#/components/schemas/SceJob'
      - $ref: '#/components/schemas/MaxStableJob'
      - $ref: '#/components/schemas/FailureProbabilityJob'
      - $ref: '#/components/schemas/PredictionsJob'
      - $ref: '#/components/schemas/ContoursJob'
      - $ref: '#/components/schemas/LongTermResponseJob'
      - $ref: '#/components/schemas/CriteriaJob'
      - $ref: '#/components/schemas/SimulationsJob'
      - $ref: '#/components/schemas/StudiesJob'
      discriminator:
        propertyName: kind
        mapping:
          storm-peaks: '#/components/schemas/StormPeaksJob'
          derived-series: '#/components/schemas/DerivedSeriesJob'
          tides: '#/components/schemas/TidesJob'
          margins: '#/components/schemas/MarginsJob'
          still-water-levels: '#/components/schemas/StillWaterLevelsJob'
          diagnostics: '#/components/schemas/DiagnosticsJob'
          dependence-structure: '#/components/schemas/DependenceStructureJob'
          conditional-extremes: '#/components/schemas/ConditionalExtremesJob'
          sce: '#/components/schemas/SceJob'
          max-stable: '#/components/schemas/MaxStableJob'
          failure-probability: '#/components/schemas/FailureProbabilityJob'
          predictions: '#/components/schemas/PredictionsJob'
          contours: '#/components/schemas/ContoursJob'
          long-term-response: '#/components/schemas/LongTermResponseJob'
          criteria: '#/components/schemas/CriteriaJob'
          simulations: '#/components/schemas/SimulationsJob'
          studies: '#/components/schemas/StudiesJob'
    JobBrief:
      properties:
        id:
          type: string
          title: Id
        name:
          anyOf:
          - type: string
          - type: 'null'
          title: Name
          description: As given in the request, or changed since.
        labels:
          additionalProperties:
            type: string
          type: object
          title: Labels
          description: Your own labels, by which lists can be filtered.
          default: {}
        kind:
          type: string
          title: Kind
          description: The analysis, as in its route.
        status:
          type: string
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
        progress:
          type: integer
          title: Progress
          description: From 0 to 100.
        created:
          type: string
          format: date-time
          title: Created
        started:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - type: string
            format: date-time
          - type: 'null'
          title: Finished
        warnings:
          items:
            $ref: '#/components/schemas/Caution'
          type: array
          title: Warnings
          description: Reasons to doubt the result. Read them.
        notes:
          additionalProperties:
            type: string
          type: object
          title: Notes
          description: The engineer's answers to the warnings, by code.
          default: {}
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          type: object
          title: Links
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
        figures:
          additionalProperties:
            type: string
          type: object
          title: Figures
          description: The URL of each figure as SVG. For PNG, change the ending.
        tables:
          additionalProperties:
            type: string
          type: object
          title: Tables
          description: The URL of each table as CSV.
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          title: Steps
          description: For a study, where each step stands; null for other jobs.
      type: object
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      title: JobBrief
      description: A job without its request and result, which may be large.
    JobList:
      properties:
        items:
          items:
            $ref: '#/components/schemas/JobBrief'
          type: array
          title: Items
          description: Newest first.
        next:
          anyOf:
          - type: string
          - type: 'null'
          title: Next
          description: The URL of the next page, or null on the last.
      type: object
      required:
      - items
      - next
      title: JobList
    JobPatch:
      additionalProperties: false
      description: 'A JSON merge patch: what is left out stays, and null removes.'
      properties:
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: The new name.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              anyOf:
              - maxLength: 256
                type: string
              - type: 'null'
            maxProperties: 100
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: Labels to set, or with null to remove. There may be 50 in all.
          title: Labels
        notes:
          anyOf:
          - additionalProperties:
              anyOf:
              - maxLength: 10000
                minLength: 1
                type: string
              - type: 'null'
            maxProperties: 200
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'The engineer''s answer to each warning, by its code. The report prints them. There
            may be

            100 in all.'
          title: Notes
      title: JobPatch
      type: object
    JoinedRecord:
      description: How one record was matched to the times of `data`.
      properties:
        tolerance_minutes:
          description: How far apart two matched times may be.
          title: Tolerance Minutes
          type: number
        rows:
          description: Its own rows.
          title: Rows
          type: integer
        rows_used:
          description: Those that gave a value.
          title: Rows Used
          type: integer
        matched:
          description: The rows of `data` that got one.
          title: Matched
          type: integer
        largest_offset_minutes:
          anyOf:
          - type: number
          - type: 'null'
          description: The furthest apart that two matched times are.
          title: Largest Offset Minutes
      required:
      - tolerance_minutes
      - rows
      - rows_used
      - matched
      - largest_offset_minutes
      title: JoinedRecord
      type: object
    KeptFile:
      properties:
        name:
          anyOf:
          - type: string
          - type: 'null'
          description: The name that it was sent under; null for a raw body.
          title: Name
        bytes:
          description: Its size as sent.
          title: Bytes
          type: integer
        sha256:
          description: Of the file as sent.
          title: Sha256
          type: string
      required:
      - name
      - bytes
      - sha256
      title: KeptFile
      type: object
    KeptUpload:
      description: What was uploaded, and how it was read.
      properties:
        files:
          description: The data files, in the order sent.
          items:
            $ref: '#/components/schemas/KeptFile'
          title: Files
          type: array
        sites:
          anyOf:
          - $ref: '#/components/schemas/KeptFile'
          - type: 'null'
          description: The file of sites, if there was one.
        options:
          additionalProperties: true
          description: The reading options that were given, named as in the query.
          title: Options
          type: object
      required:
      - files
      - sites
      - options
      title: KeptUpload
      type: object
    LFunction:
      description: 'The stable tail dependence function: x + y if asymptotically independent, max(x, y)
        if

        fully dependent.'
      properties:
        k:
          description: How many of each column's largest values were used.
          title: K
          type: integer
        basis:
          description: Whether values were standardised by their ranks or by the moment estimator.
          enum:
          - ranks
          - moment
          title: Basis
          type: string
        extremal_coefficient:
          $ref: '#/components/schemas/Estimate'
          description: 'l at (1, …, 1): from 1 for full dependence to the number of columns.'
        values:
          description: l at each of the result's `at`.
          items:
            $ref: '#/components/schemas/Estimate'
          title: Values
          type: array
      required:
      - k
      - basis
      - extremal_coefficient
      - values
      title: LFunction
      type: object
    LeftOut:
      additionalProperties: false
      description: A step, or part of one, that a template could not do with these data.
      properties:
        step:
          description: The step's name, or words for the part.
          maxLength: 64
          minLength: 1
          title: Step
          type: string
        reason:
          description: What is lacking, and how to supply it.
          maxLength: 2000
          minLength: 1
          pattern: ^[^\x00]*$
          title: Reason
          type: string
      required:
      - step
      - reason
      title: LeftOut
      type: object
    LevelEffect:
      description: What one allowance does to one level.
      properties:
        allowance:
          description: What was allowed for.
          enum:
          - trend
          - nodal_cycle
          - season
          - clustering
          title: Allowance
          type: string
        period:
          description: In years.
          title: Period
          type: number
        change:
          anyOf:
          - type: number
          - type: 'null'
          description: The best estimate with it, less that without it.
          title: Change
      required:
      - allowance
      - period
      - change
      title: LevelEffect
      type: object
    LevelShift:
      description: What the prior and any history did to one return level.
      properties:
        period:
          description: In years.
          title: Period
          type: number
        likelihood:
          anyOf:
          - type: number
          - type: 'null'
          description: The likelihood estimate from the record alone, at the same threshold.
          title: Likelihood
        moved_by:
          anyOf:
          - type: number
          - type: 'null'
          description: The posterior median less that, in the column's units.
          title: Moved By
      required:
      - period
      - likelihood
      - moved_by
      title: LevelShift
      type: object
    LongTermResponseJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: long-term-response
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/LongTermResponseRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/LongTermResponseResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: LongTermResponseJob
      type: object
    LongTermResponseRequest:
      additionalProperties: false
      description: From a series of sea states with times.
      properties:
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        hs:
          description: The column of significant wave heights, in metres.
          maxLength: 256
          minLength: 1
          title: Hs
          type: string
        period:
          $ref: '#/components/schemas/ResponsePeriod'
          description: The wave period, and its kind.
        response:
          anyOf:
          - enum:
            - wave_height
            - crest
            type: string
          - $ref: '#/components/schemas/ResponseOwnLaw'
          default: wave_height
          description: A single wave's height, its crest above still water, or a law of your own.
          title: Response
        law:
          default: forristall
          description: For a height or crest, its distribution within a sea state.
          enum:
          - forristall
          - rayleigh
          title: Law
          type: string
        crests:
          default: short
          description: For Forristall's crests, a short-crested (spread) or a long-crested sea.
          enum:
          - short
          - long
          title: Crests
          type: string
        depth_m:
          anyOf:
          - maximum: 20000.0
            minimum: 0.1
            type: number
          - type: 'null'
          default: null
          description: The water depth; by default, deep. Crests are higher in shallower water.
          title: Depth M
        level:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A column of water levels, on top of which the crest or response then stands.
          title: Level
        return_periods:
          default:
          - 1.0
          - 10.0
          - 100.0
          - 1000.0
          - 10000.0
          description: In years.
          items:
            maximum: 1000000000.0
            minimum: 0.001
            type: number
          maxItems: 12
          minItems: 1
          title: Return Periods
          type: array
        prior:
          anyOf:
          - enum:
            - standard
            - none
            type: string
          - $ref: '#/components/schemas/OwnPrior'
          default: standard
          description: 'On the shape of the tail of the storms'' peak Hs. With `none` there are no predictive

            levels.'
          title: Prior
        threshold:
          anyOf:
          - $ref: '#/components/schemas/PickingLevel'
          - type: 'null'
          default: null
          description: The level at which storms are picked, as for `storm-peaks`; by default, the 0.9
            quantile.
        tail_quantile:
          anyOf:
          - exclusiveMaximum: 1
            minimum: 0.5
            type: number
          - type: 'null'
          default: null
          description: 'The share of all the storms that lie below the tail which is fitted. By default
            the tail

            holds the top quarter, and at most eight a year or 200.'
          title: Tail Quantile
        separation_hours:
          default: 24
          description: Exceedances closer than this are one storm.
          maximum: 8784
          minimum: 0
          title: Separation Hours
          type: number
        storm_hours:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000
            type: number
          - type: 'null'
          default: null
          description: 'Only if each row is already a storm''s peak: the time for which that sea is taken
            to last.'
          title: Storm Hours
        confidence:
          default: 0.95
          description: The level of every interval.
          maximum: 0.999
          minimum: 0.5
          title: Confidence
          type: number
      required:
      - data
      - hs
      - period
      title: LongTermResponseRequest
      type: object
    LongTermResponseResult:
      description: Return levels of a single wave, crest or response, beside the shortcut and a cross-check.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        design_advice:
          description: Which number to design to, and why.
          title: Design Advice
          type: string
        quantity:
          description: What the levels are of.
          title: Quantity
          type: string
        return_levels:
          description: For each of `return_periods`.
          items:
            $ref: '#/components/schemas/ResponseLevel'
          title: Return Levels
          type: array
        curve:
          description: The same at evenly spread periods, for drawing.
          items:
            $ref: '#/components/schemas/ResponseLevel'
          title: Curve
          type: array
        storms:
          description: The number of storms in the record.
          title: Storms
          type: integer
        events_per_year:
          description: Storms per observed year.
          title: Events Per Year
          type: number
        observed_years:
          description: The length of the record, less its gaps.
          title: Observed Years
          type: number
        threshold:
          description: Where the tail of the storms' peak Hs begins.
          title: Threshold
          type: number
        exceedances:
          description: How many peaks it rests on.
          title: Exceedances
          type: integer
        shape:
          $ref: '#/components/schemas/Estimate'
          description: That tail's shape.
        courses:
          description: How many observed storms of like peak lend their course to a storm of any peak.
          title: Courses
          type: integer
        steepness:
          description: 2πHs/(g·Tz²) at the peaks of the highest storms.
          title: Steepness
          type: number
        level_per_hs:
          anyOf:
          - type: number
          - type: 'null'
          description: How much the water level rises with each unit of Hs, as storms are scaled up.
          title: Level Per Hs
        period_assumption:
          description: How the kinds of period were had from the one that was given.
          title: Period Assumption
          type: string
      required:
      - summary
      - design_advice
      - quantity
      - return_levels
      - curve
      - storms
      - events_per_year
      - observed_years
      - threshold
      - exceedances
      - shape
      - courses
      - steepness
      - level_per_hs
      - period_assumption
      title: LongTermResponseResult
      type: object
    LossLevel:
      description: The total of one return period, read from the curve.
      properties:
        period:
          description: In years.
          title: Period
          type: number
        level:
          $ref: '#/components/schemas/Estimate'
          description: Where the curve's mean meets it, which is the value to design to; and its limits.
        perfect_dependence:
          anyOf:
          - type: number
          - type: 'null'
          description: The same under perfect dependence.
          title: Perfect Dependence
        independence:
          anyOf:
          - type: number
          - type: 'null'
          description: The same under independence.
          title: Independence
      required:
      - period
      - level
      - perfect_dependence
      - independence
      title: LossLevel
      type: object
    LossPoint:
      description: How often the region's total passes one value.
      properties:
        limit:
          description: That value.
          title: Limit
          type: number
        per_event:
          $ref: '#/components/schemas/Estimate'
          description: 'The probability in one storm: its posterior mean and interval.'
        per_year:
          $ref: '#/components/schemas/Estimate'
          description: The expected number of such storms a year; null without an event rate.
        perfect_dependence:
          anyOf:
          - type: number
          - type: 'null'
          description: '`per_event` if all sites were always equally extreme, with predictive margins.'
          title: Perfect Dependence
        independence:
          anyOf:
          - type: number
          - type: 'null'
          description: '`per_event` if they were unrelated; null where that is too small to simulate.'
          title: Independence
      required:
      - limit
      - per_event
      - per_year
      - perfect_dependence
      - independence
      title: LossPoint
      type: object
    MarginAlternative:
      additionalProperties: false
      description: Another way to fit the same data, in the same climate.
      properties:
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: Its name in the comparison.
          title: Name
        model:
          default: gpd
          description: Any but `gamma_gpd`.
          enum:
          - gpd
          - moment
          - weibull
          - gamma_gpd
          - gev
          - gumbel
          - r_largest
          title: Model
          type: string
        threshold:
          anyOf:
          - $ref: '#/components/schemas/TailThreshold'
          - const: auto
            type: string
          - type: 'null'
          default: null
          description: By default, the model's own.
          title: Threshold
        r:
          anyOf:
          - maximum: 50
            minimum: 1
            type: integer
          - type: 'null'
          default: null
          description: For `r_largest`.
          title: R
        estimator:
          default: likelihood
          description: For `gev` and `gumbel`.
          enum:
          - likelihood
          - l_moments
          title: Estimator
          type: string
        prior:
          anyOf:
          - enum:
            - standard
            - none
            type: string
          - $ref: '#/components/schemas/OwnPrior'
          - type: 'null'
          default: null
          description: By default the request's, if the estimator takes one.
          title: Prior
        trend:
          anyOf:
          - $ref: '#/components/schemas/TrendTerms'
          - type: 'null'
          default: null
          description: By default the request's; `{}` for none.
      title: MarginAlternative
      type: object
    MarginCandidate:
      description: A candidate for the automatic threshold.
      properties:
        threshold:
          description: The threshold.
          title: Threshold
          type: number
        expected_discrepancy:
          anyOf:
          - type: number
          - type: 'null'
          description: The bootstrap mean of the mean absolute gap between fitted and sample quantiles.
          title: Expected Discrepancy
      required:
      - threshold
      - expected_discrepancy
      title: MarginCandidate
      type: object
    MarginChoice:
      additionalProperties: false
      description: 'How each column is brought to a common scale: by a `model`, or by a stored `fit`.'
      properties:
        model:
          anyOf:
          - enum:
            - empirical
            - gpd
            - laplace
            - frechet
            type: string
          - type: 'null'
          default: null
          description: '`empirical`: ranks. `gpd`: ranks, then a GPD above `quantile`. `laplace` and `frechet`:
            the

            data are already on that scale, which is checked.'
          title: Model
        quantile:
          anyOf:
          - exclusiveMaximum: 1
            exclusiveMinimum: 0
            type: number
          - type: 'null'
          default: null
          description: 'For `gpd`, each column''s threshold; by default, the analysis''s own quantile,
            or with a

            `prior`, the threshold that `margins` takes.'
          title: Quantile
        prior:
          anyOf:
          - enum:
            - standard
            - none
            type: string
          - $ref: '#/components/schemas/OwnPrior'
          default: none
          description: 'For `gpd`: `standard`, or your own. What is made from the fit then has `predictive`

            levels.'
          title: Prior
        trend:
          anyOf:
          - $ref: '#/components/schemas/TrendTerms'
          - type: 'null'
          default: null
          description: 'For `gpd`: what every column''s location and log scale are linear in. The dependence
            is that

            of what the trend leaves.'
        at:
          anyOf:
          - $ref: '#/components/schemas/Climate'
          - type: 'null'
          default: null
          description: 'For `gpd`: the climate that answers are for, with `rise` as a map by column.'
        fit:
          anyOf:
          - maxLength: 64
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: 'The id of a successful `margins` or `still-water-levels` job. One of still water
            levels or

            maxima may lack columns, which then get a GPD by `quantile` and `prior`, else `standard`.'
          title: Fit
      title: MarginChoice
      type: object
    MarginColumn:
      description: One column's fit. For `gamma_gpd`, threshold, scale and shape are means over the storms.
      properties:
        n:
          description: The number of values used; for maxima, of years.
          title: N
          type: integer
        threshold:
          description: u; for `moment`, b; for maxima, the least value used.
          title: Threshold
          type: number
        exceedances:
          description: The number of values in the tail.
          title: Exceedances
          type: integer
        exceedance_fraction:
          description: ζ, the probability that an event exceeds the threshold.
          title: Exceedance Fraction
          type: number
        scale:
          $ref: '#/components/schemas/Estimate'
          description: σ; for `moment`, a; for `weibull`, s.
        shape:
          $ref: '#/components/schemas/Estimate'
          description: ξ, positive for a heavy tail; for `moment`, γ; for `weibull`, c.
        status:
          description: Anything but `ok` comes with a warning.
          enum:
          - ok
          - irregular
          - on_bound
          - too_few_exceedances
          - not_converged
          title: Status
          type: string
        return_levels:
          description: For all events, whatever their direction or season.
          items:
            $ref: '#/components/schemas/MarginReturnLevel'
          title: Return Levels
          type: array
        return_curve:
          description: Return levels from the threshold to beyond the record.
          items:
            $ref: '#/components/schemas/MarginReturnLevel'
          title: Return Curve
          type: array
        qq:
          description: From the largest value down; thinned to at most 100.
          items:
            $ref: '#/components/schemas/MarginQuantile'
          title: Qq
          type: array
        goodness_of_fit:
          $ref: '#/components/schemas/MarginGoodnessOfFit'
          description: Figures of merit.
        end_point:
          anyOf:
          - type: number
          - type: 'null'
          description: u − σ/ξ, for a `gpd` or `moment` tail that has an upper end.
          title: End Point
        neg_log_likelihood:
          anyOf:
          - type: number
          - type: 'null'
          description: At the maximum, for `gpd` and `weibull`.
          title: Neg Log Likelihood
        standard_errors:
          anyOf:
          - $ref: '#/components/schemas/MarginStandardErrors'
          - type: 'null'
          description: For `gpd` with ξ ≥ −½.
        threshold_scan:
          description: Parameter stability and mean excess.
          items:
            $ref: '#/components/schemas/MarginScanRow'
          title: Threshold Scan
          type: array
        moment_scan:
          description: γ against k, as far as the threshold is positive.
          items:
            $ref: '#/components/schemas/MarginMomentRow'
          title: Moment Scan
          type: array
        threshold_choice:
          description: For `auto`, every candidate.
          items:
            $ref: '#/components/schemas/MarginCandidate'
          title: Threshold Choice
          type: array
        covariates:
          anyOf:
          - $ref: '#/components/schemas/MarginCovariateFit'
          - type: 'null'
          description: For `gamma_gpd`.
        sectors:
          description: For `gamma_gpd` with a direction, return levels by sector.
          items:
            $ref: '#/components/schemas/MarginSubset'
          title: Sectors
          type: array
        months:
          description: For `gamma_gpd` with a season, return levels by month.
          items:
            $ref: '#/components/schemas/MarginSubset'
          title: Months
          type: array
        events_per_year:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: λ, in the years in which this column was observed.
          title: Events Per Year
        prior:
          anyOf:
          - $ref: '#/components/schemas/PriorEffect'
          - type: 'null'
          default: null
          description: How much the prior moved the answer; null without one.
        location:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          default: null
          description: μ of the annual maximum, which events pass once a year; for maxima, and with a
            `trend`.
        trend:
          anyOf:
          - $ref: '#/components/schemas/TrendSlopes'
          - type: 'null'
          default: null
          description: With a `trend`.
        climate:
          anyOf:
          - $ref: '#/components/schemas/FittedClimate'
          - type: 'null'
          default: null
          description: With a `trend` or `at`.
        drift:
          anyOf:
          - $ref: '#/components/schemas/Drift'
          - type: 'null'
          default: null
          description: A trend that the fit leaves out; null unless the test finds one.
        years_left_out:
          description: For maxima from a series, the years that were too incomplete, by their starts.
          items:
            type: integer
          title: Years Left Out
          type: array
      required:
      - n
      - threshold
      - exceedances
      - exceedance_fraction
      - scale
      - shape
      - status
      - return_levels
      - return_curve
      - qq
      - goodness_of_fit
      - end_point
      - neg_log_likelihood
      - standard_errors
      - threshold_scan
      - moment_scan
      - threshold_choice
      - covariates
      - sectors
      - months
      title: MarginColumn
      type: object
    MarginCompared:
      description: One fit of a comparison.
      properties:
        column:
          description: The column.
          title: Column
          type: string
        name:
          description: As given, or its options in a few words.
          title: Name
          type: string
        model:
          description: The model.
          enum:
          - gpd
          - moment
          - weibull
          - gamma_gpd
          - gev
          - gumbel
          - r_largest
          title: Model
          type: string
        threshold:
          anyOf:
          - type: number
          - type: 'null'
          description: Where its tail begins; null for maxima.
          title: Threshold
        values:
          description: The exceedances or maxima that it rests on.
          title: Values
          type: integer
        shape:
          $ref: '#/components/schemas/Estimate'
          description: Its shape.
        return_levels:
          description: Each is passed by storms once in its period on average, whatever the model.
          items:
            $ref: '#/components/schemas/MarginReturnLevel'
          title: Return Levels
          type: array
        p_value:
          anyOf:
          - type: number
          - type: 'null'
          description: Of its test of fit.
          title: P Value
        warnings:
          description: The codes of its warnings.
          items:
            type: string
          title: Warnings
          type: array
        reason:
          anyOf:
          - type: string
          - type: 'null'
          description: Why it could not be fitted.
          title: Reason
      required:
      - column
      - name
      - model
      - threshold
      - values
      - shape
      - return_levels
      - p_value
      - warnings
      - reason
      title: MarginCompared
      type: object
    MarginConvergence:
      description: The worst over all spline coefficients and penalty weights.
      properties:
        max_rhat:
          anyOf:
          - type: number
          - type: 'null'
          description: The rank-normalised R̂; null if a chain never moved.
          title: Max Rhat
        min_ess:
          anyOf:
          - type: number
          - type: 'null'
          description: The effective number of draws.
          title: Min Ess
        converged:
          description: Whether R̂ is below 1.05 and the effective size above 400.
          title: Converged
          type: boolean
        iterations:
          description: The sweeps that each chain made after its warm-up.
          title: Iterations
          type: integer
      required:
      - max_rhat
      - min_ess
      - converged
      - iterations
      title: MarginConvergence
      type: object
    MarginCovariateFit:
      description: What only `gamma_gpd` has.
      properties:
        direction_column:
          anyOf:
          - type: string
          - type: 'null'
          description: This column's direction column.
          title: Direction Column
        location:
          description: Where the gamma law starts; its mean over the storms if it varies.
          title: Location
          type: number
        knots:
          additionalProperties:
            type: integer
          description: The splines a covariate.
          title: Knots
          type: object
        coefficients:
          additionalProperties:
            items:
              type: number
            type: array
          description: 'The splines of log(ψ − location), the log gamma shape, log σ(1 + ξ), ξ and the
            location:

            posterior means, with season running fastest.'
          title: Coefficients
          type: object
        convergence:
          $ref: '#/components/schemas/MarginConvergence'
          description: Whether the chains agree.
        uniformity_p_value:
          anyOf:
          - type: number
          - type: 'null'
          description: Of Kolmogorov's test that all the transformed values are uniform.
          title: Uniformity P Value
        by_direction:
          description: The parameters against direction.
          items:
            $ref: '#/components/schemas/MarginCurvePoint'
          title: By Direction
          type: array
        by_season:
          description: The parameters against season.
          items:
            $ref: '#/components/schemas/MarginCurvePoint'
          title: By Season
          type: array
      required:
      - direction_column
      - location
      - knots
      - coefficients
      - convergence
      - uniformity_p_value
      - by_direction
      - by_season
      title: MarginCovariateFit
      type: object
    MarginCovariates:
      additionalProperties: false
      description: 'What the parameters of `gamma_gpd` vary with: direction, season or both.'
      properties:
        direction:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - additionalProperties:
              maxLength: 256
              minLength: 1
              type: string
            minProperties: 1
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: The column of directions in degrees from north, or each column's own by name.
          title: Direction
        season:
          default: false
          description: Whether they vary with the time of year.
          title: Season
          type: boolean
      title: MarginCovariates
      type: object
    MarginCurvePoint:
      description: The parameters at one angle, with any other covariate averaged out.
      properties:
        angle:
          description: Degrees from north, or 360 times the part of the year gone by.
          title: Angle
          type: number
        threshold:
          $ref: '#/components/schemas/Estimate'
          description: ψ.
        scale:
          $ref: '#/components/schemas/Estimate'
          description: σ.
        shape:
          $ref: '#/components/schemas/Estimate'
          description: ξ.
        gamma_shape:
          $ref: '#/components/schemas/Estimate'
          description: The gamma law's shape.
        gamma_scale:
          $ref: '#/components/schemas/Estimate'
          description: The gamma law's scale.
      required:
      - angle
      - threshold
      - scale
      - shape
      - gamma_shape
      - gamma_scale
      title: MarginCurvePoint
      type: object
    MarginGoodnessOfFit:
      description: How well the tail describes its exceedances.
      properties:
        quantile_discrepancy:
          anyOf:
          - type: number
          - type: 'null'
          description: The mean absolute gap between observed and fitted quantiles, in the column's units.
          title: Quantile Discrepancy
        anderson_darling:
          anyOf:
          - type: number
          - type: 'null'
          description: A² of the exceedances.
          title: Anderson Darling
        p_value:
          anyOf:
          - type: number
          - type: 'null'
          description: The share of refitted simulations with an A² as large; null if `bootstrap` is 0.
          title: P Value
      required:
      - quantile_discrepancy
      - anderson_darling
      - p_value
      title: MarginGoodnessOfFit
      type: object
    MarginMomentRow:
      description: The moment estimate from the k largest values.
      properties:
        k:
          description: The number of values.
          title: K
          type: integer
        shape:
          $ref: '#/components/schemas/Estimate'
          description: γ, with its asymptotic limits.
      required:
      - k
      - shape
      title: MarginMomentRow
      type: object
    MarginQuantile:
      description: One ordered exceedance beside the model's.
      properties:
        survival:
          description: 'Its plotting position: the probability per event of exceeding it.'
          title: Survival
          type: number
        observed:
          description: Its value.
          title: Observed
          type: number
        model:
          $ref: '#/components/schemas/Estimate'
          description: The fitted quantile, and the limits that hold this order statistic if the model
            is right.
      required:
      - survival
      - observed
      - model
      title: MarginQuantile
      type: object
    MarginReturnLevel:
      description: The level that is exceeded once in a period, on average.
      properties:
        period:
          description: In years.
          title: Period
          type: number
        level:
          $ref: '#/components/schemas/Estimate'
          description: 'With a prior, the posterior median and interval. Without, the estimate, which
            is null if it

            would lie below the threshold.'
        predictive:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: 'The level to design to: the one that is exceeded once in the period when the uncertainty
            of

            the fit is counted. Null without a prior.'
          title: Predictive
      required:
      - period
      - level
      title: MarginReturnLevel
      type: object
    MarginScanRow:
      description: A GPD fit at one threshold. Limits are Wald's, and null unless the status is `ok`.
      properties:
        threshold:
          description: The threshold.
          title: Threshold
          type: number
        exceedances:
          description: The number of values above it.
          title: Exceedances
          type: integer
        status:
          description: How this fit went.
          enum:
          - ok
          - irregular
          - on_bound
          - too_few_exceedances
          - not_converged
          title: Status
          type: string
        shape:
          $ref: '#/components/schemas/Estimate'
          description: ξ, which is constant above a valid threshold.
        modified_scale:
          $ref: '#/components/schemas/Estimate'
          description: σ − ξu, which is too.
        mean_excess:
          $ref: '#/components/schemas/Estimate'
          description: The mean excess, which is linear there.
      required:
      - threshold
      - exceedances
      - status
      - shape
      - modified_scale
      - mean_excess
      title: MarginScanRow
      type: object
    MarginSector:
      additionalProperties: false
      description: Directions clockwise from `from_deg` up to `to_deg`; it may cross north.
      properties:
        from_deg:
          description: The first direction in the sector.
          maximum: 360
          minimum: 0
          title: From Deg
          type: number
        to_deg:
          description: The first direction past it. Equal limits are the whole circle.
          maximum: 360
          minimum: 0
          title: To Deg
          type: number
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: Its name in results; by default, its limits.
          title: Name
      required:
      - from_deg
      - to_deg
      title: MarginSector
      type: object
    MarginStandardErrors:
      description: From the observed information.
      properties:
        scale:
          anyOf:
          - type: number
          - type: 'null'
          description: Of the scale.
          title: Scale
        shape:
          anyOf:
          - type: number
          - type: 'null'
          description: Of the shape.
          title: Shape
        correlation:
          anyOf:
          - type: number
          - type: 'null'
          description: Between the two estimates.
          title: Correlation
        location:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: Of the location, for maxima.
          title: Location
      required:
      - scale
      - shape
      - correlation
      title: MarginStandardErrors
      type: object
    MarginSubset:
      description: The storms of one sector or month.
      properties:
        name:
          description: The sector's or month's name.
          title: Name
          type: string
        from_deg:
          anyOf:
          - type: number
          - type: 'null'
          description: The first direction in the sector; null for a month.
          title: From Deg
        to_deg:
          anyOf:
          - type: number
          - type: 'null'
          description: The first direction past it; null for a month.
          title: To Deg
        storms:
          description: The number of storms.
          title: Storms
          type: integer
        exceedances:
          description: The number above their own threshold.
          title: Exceedances
          type: integer
        events_per_year:
          anyOf:
          - type: number
          - type: 'null'
          description: Their rate.
          title: Events Per Year
        uniformity_p_value:
          anyOf:
          - type: number
          - type: 'null'
          description: Of Kolmogorov's test that their transformed values are uniform.
          title: Uniformity P Value
        return_levels:
          description: Posterior medians and intervals.
          items:
            $ref: '#/components/schemas/MarginSubsetLevel'
          title: Return Levels
          type: array
        reason:
          anyOf:
          - type: string
          - type: 'null'
          description: Why a level is null.
          title: Reason
      required:
      - name
      - from_deg
      - to_deg
      - storms
      - exceedances
      - events_per_year
      - uniformity_p_value
      - return_levels
      - reason
      title: MarginSubset
      type: object
    MarginSubsetLevel:
      description: The level that the storms of one sector or month exceed once in a period.
      properties:
        period:
          description: In years.
          title: Period
          type: number
        level:
          $ref: '#/components/schemas/Estimate'
          description: Null if it would lie below the threshold.
        share:
          anyOf:
          - type: number
          - type: 'null'
          description: Their share of the exceedances of the omnidirectional level for that period.
          title: Share
        predictive:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: The level to design to, which counts the uncertainty of the fit. Null without a
            prior.
          title: Predictive
      required:
      - period
      - level
      - share
      title: MarginSubsetLevel
      type: object
    MarginsJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: margins
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/MarginsRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/MarginsResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: MarginsJob
      type: object
    MarginsRequest:
      additionalProperties: false
      description: '`bootstrap` sets the simulations behind each p-value, and the resamples of `moment`.'
      properties:
        bootstrap:
          anyOf:
          - minimum: 0
            type: integer
          - type: 'null'
          default: null
          description: The number of resamples; 0 turns resampling off. The default suits the job's size.
          title: Bootstrap
        confidence:
          default: 0.95
          description: The level of every interval.
          maximum: 0.999
          minimum: 0.5
          title: Confidence
          type: number
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        model:
          default: gpd
          description: '`gpd`: maximum likelihood. `moment`: the moment estimator. `weibull`: a conditional
            Weibull

            tail. `gamma_gpd`: the Bayesian spline model, which needs `covariates`. `gev`, `gumbel` and

            `r_largest`: annual maxima, from a row a year or picked from a series.'
          enum:
          - gpd
          - moment
          - weibull
          - gamma_gpd
          - gev
          - gumbel
          - r_largest
          title: Model
          type: string
        threshold:
          anyOf:
          - $ref: '#/components/schemas/TailThreshold'
          - const: auto
            type: string
          - type: 'null'
          default: null
          description: '`auto` takes the candidate with the least expected quantile discrepancy. By default,
            the 0.9

            quantile; for `gamma_gpd`, 0.7; and with a `prior`, about the top quarter of true storms.'
          title: Threshold
        prior:
          anyOf:
          - enum:
            - standard
            - none
            type: string
          - $ref: '#/components/schemas/OwnPrior'
          default: none
          description: '`standard` (shape ~ Normal(0, 0.15)) or your own gives each level its posterior
            interval and

            its `predictive` level, the one to design to.'
          title: Prior
        historical:
          anyOf:
          - $ref: '#/components/schemas/HistoricalPeriod'
          - additionalProperties:
              $ref: '#/components/schemas/HistoricalPeriod'
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'What is known of the years before the record: for the one column, or for each
            by name.'
          title: Historical
        pool_shape:
          default: false
          description: 'For `gpd` at neighbouring sites: the columns lend each other their tail shape,
            as far as

            they agree, without counting as independent records. Levels are then as with a `prior`.'
          title: Pool Shape
          type: boolean
        trend:
          anyOf:
          - $ref: '#/components/schemas/TrendTerms'
          - type: 'null'
          default: null
          description: 'What the location and the log scale are linear in, as in `{"location": ["time"]}`.
            The

            threshold moves with them; its `value`, and any history, are for the record''s last year.'
        at:
          anyOf:
          - $ref: '#/components/schemas/Climate'
          - type: 'null'
          default: null
          description: 'The climate that the levels are for: a year, and a rise that may be uncertain.'
        estimator:
          default: likelihood
          description: For `gev` and `gumbel`, `l_moments` may take the likelihood's place.
          enum:
          - likelihood
          - l_moments
          title: Estimator
          type: string
        r:
          anyOf:
          - maximum: 50
            minimum: 1
            type: integer
          - type: 'null'
          default: null
          description: 'For `r_largest`, the values a year. By default 3 from a series; with a row a year,
            every

            column, from the largest down.'
          title: R
        start_month:
          anyOf:
          - maximum: 12
            minimum: 1
            type: integer
          - type: 'null'
          default: null
          description: For maxima from a series, the month in which a year starts; by default, January.
          title: Start Month
        separation_hours:
          anyOf:
          - maximum: 2000
            minimum: 0
            type: number
          - type: 'null'
          default: null
          description: For `r_largest` from a series, how far apart two values must be; by default, 48.
          title: Separation Hours
        compare:
          default: []
          description: Other fits to set beside this one, on one basis. A model's name is the short form.
          items:
            anyOf:
            - $ref: '#/components/schemas/MarginAlternative'
            - enum:
              - gpd
              - moment
              - weibull
              - gamma_gpd
              - gev
              - gumbel
              - r_largest
              type: string
          title: Compare
          type: array
        return_periods:
          anyOf:
          - items:
              maximum: 1000000000.0
              minimum: 1.0e-06
              type: number
            maxItems: 50
            type: array
          - type: 'null'
          default: null
          description: In years. By default 10 and 100, if the event rate is known.
          title: Return Periods
        scans:
          default: true
          description: Whether to scan other thresholds and k; not for `gamma_gpd`.
          title: Scans
          type: boolean
        covariates:
          anyOf:
          - $ref: '#/components/schemas/MarginCovariates'
          - items:
              maxLength: 256
              minLength: 1
              type: string
            type: array
          - type: 'null'
          default: null
          description: For `gamma_gpd`. A list such as `["wave_direction", "season"]` is the short form.
        sectors:
          anyOf:
          - maximum: 72
            minimum: 1
            type: integer
          - items:
              $ref: '#/components/schemas/MarginSector'
            maxItems: 72
            type: array
          - type: 'null'
          default: null
          description: 'For `gamma_gpd` with a direction: a number of equal sectors, the first centred
            on north, or

            a list. By default, 8.'
          title: Sectors
        knots:
          anyOf:
          - additionalProperties:
              maximum: 72
              minimum: 4
              type: integer
            propertyNames:
              enum:
              - direction
              - season
            type: object
          - type: 'null'
          default: null
          description: 'For `gamma_gpd`, the splines a covariate: by default 12, or with both, 8 and 6.'
          title: Knots
        location:
          anyOf:
          - maximum: 1.0e+100
            minimum: -1.0e+100
            type: number
          - type: 'null'
          default: null
          description: 'For `gamma_gpd`, where the gamma law starts. By default, just below values that
            are cut off

            at a picking level, and otherwise 0.'
          title: Location
        iterations:
          anyOf:
          - minimum: 100
            type: integer
          - type: 'null'
          default: null
          description: 'For `gamma_gpd`, the most sweeps of each of four chains, which stop once they
            converge. By

            default, 30,000.'
          title: Iterations
      required:
      - data
      title: MarginsRequest
      type: object
    MarginsResult:
      description: Each column's tail and return levels.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        model:
          description: The model fitted.
          enum:
          - gpd
          - moment
          - weibull
          - gamma_gpd
          - gev
          - gumbel
          - r_largest
          title: Model
          type: string
        events_per_year:
          anyOf:
          - type: number
          - type: 'null'
          description: λ, after the filters; null if unknown.
          title: Events Per Year
        columns:
          additionalProperties:
            $ref: '#/components/schemas/MarginColumn'
          description: Each column's fit.
          title: Columns
          type: object
        design_advice:
          anyOf:
          - type: string
          - type: 'null'
          description: Which number to design to, and why.
          title: Design Advice
        pooling:
          anyOf:
          - $ref: '#/components/schemas/ShapePooling'
          - type: 'null'
          description: With `pool_shape`, how the columns share their shape.
        comparison:
          description: 'With `compare`: for each column, this fit and then the others.'
          items:
            $ref: '#/components/schemas/MarginCompared'
          title: Comparison
          type: array
      required:
      - summary
      - model
      - events_per_year
      - columns
      title: MarginsResult
      type: object
    Mask:
      additionalProperties: false
      description: A period, or rows, to treat as not observed.
      properties:
        start:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          default: null
          description: The first time masked; by default, the record's first.
          title: Start
        end:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          default: null
          description: Rows from this time on are kept; by default, none is.
          title: End
        first_row:
          anyOf:
          - maximum: 1000000000000
            minimum: 1
            type: integer
          - type: 'null'
          default: null
          description: 'In place of times: the first row masked, counted from 1 in the dataset.'
          title: First Row
        last_row:
          anyOf:
          - maximum: 1000000000000
            minimum: 1
            type: integer
          - type: 'null'
          default: null
          description: The last row masked; by default, `first_row`.
          title: Last Row
        columns:
          anyOf:
          - items:
              maxLength: 256
              minLength: 1
              type: string
            maxItems: 1000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: The columns whose values become missing. By default, the whole rows are left out.
          title: Columns
      title: Mask
      type: object
    MaxStableBin:
      description: Means over the pairs in a band of distance.
      properties:
        distance_km:
          description: Their mean distance.
          title: Distance Km
          type: number
        bearing_deg:
          anyOf:
          - type: number
          - type: 'null'
          description: The centre of a sector 45° wide; null for all directions together.
          title: Bearing Deg
        pairs:
          description: How many there are.
          title: Pairs
          type: integer
        theta_empirical:
          anyOf:
          - type: number
          - type: 'null'
          description: From the madogram.
          title: Theta Empirical
        theta_model:
          anyOf:
          - type: number
          - type: 'null'
          description: From the model.
          title: Theta Model
      required:
      - distance_km
      - bearing_deg
      - pairs
      - theta_empirical
      - theta_model
      title: MaxStableBin
      type: object
    MaxStableConvergence:
      description: The worst over all parameters.
      properties:
        max_rhat:
          anyOf:
          - type: number
          - type: 'null'
          description: Rank-normalised R̂, wanted below 1.05; null if a chain never moved.
          title: Max Rhat
        min_ess:
          anyOf:
          - type: number
          - type: 'null'
          description: The bulk effective size, wanted above 400.
          title: Min Ess
      required:
      - max_rhat
      - min_ess
      title: MaxStableConvergence
      type: object
    MaxStableCurve:
      description: The extremal coefficient against distance.
      properties:
        bearing_deg:
          anyOf:
          - type: number
          - type: 'null'
          description: The direction; null for an isotropic model.
          title: Bearing Deg
        points:
          description: Out to the farthest pair used.
          items:
            $ref: '#/components/schemas/MaxStablePoint'
          title: Points
          type: array
      required:
      - bearing_deg
      - points
      title: MaxStableCurve
      type: object
    MaxStableEllipse:
      description: 'The ellipse of σ(φ): how far dependence reaches in each direction.'
      properties:
        major_km:
          $ref: '#/components/schemas/Estimate'
          description: The longest reach.
        minor_km:
          $ref: '#/components/schemas/Estimate'
          description: The shortest reach.
        ratio:
          $ref: '#/components/schemas/Estimate'
          description: Longest over shortest. It cannot be below 1, so its interval is no test of isotropy.
        bearing_deg:
          $ref: '#/components/schemas/Estimate'
          description: The major axis, clockwise from north in [0, 180). Its limits may pass either end.
      required:
      - major_km
      - minor_km
      - ratio
      - bearing_deg
      title: MaxStableEllipse
      type: object
    MaxStableJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: max-stable
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/MaxStableRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/MaxStableResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: MaxStableJob
      type: object
    MaxStableModel:
      additionalProperties: false
      description: A model to fit.
      properties:
        model:
          default: brown_resnick
          description: The process.
          enum:
          - smith
          - schlather
          - brown_resnick
          - extremal_t
          title: Model
          type: string
        inverted:
          default: false
          description: Fit the inverted process, which is asymptotically independent.
          title: Inverted
          type: boolean
        anisotropic:
          default: false
          description: Let dependence vary with direction, through Σ. The sites must not lie on one line.
          title: Anisotropic
          type: boolean
        fixed:
          anyOf:
          - $ref: '#/components/schemas/ProcessParameters'
          - type: 'null'
          default: null
          description: Parameters to hold at these values.
      title: MaxStableModel
      type: object
    MaxStableOrientation:
      description: The model in one direction.
      properties:
        bearing_deg:
          description: Clockwise from north.
          title: Bearing Deg
          type: number
        sigma_km:
          $ref: '#/components/schemas/Estimate'
          description: σ(φ) = (eᵀΣ⁻¹e)^(−½) for the unit vector e; the range, if isotropic.
        theta:
          $ref: '#/components/schemas/Estimate'
          description: The extremal coefficient at `reference_distance_km`.
      required:
      - bearing_deg
      - sigma_km
      - theta
      title: MaxStableOrientation
      type: object
    MaxStablePair:
      description: One pair's extremal coefficient, without a model and with.
      properties:
        x:
          description: The first column.
          title: X
          type: string
        y:
          description: The second column.
          title: Y
          type: string
        n:
          description: The rows that have both.
          title: N
          type: integer
        distance_km:
          description: The geodesic distance.
          title: Distance Km
          type: number
        bearing_deg:
          description: Clockwise from north in [0, 180).
          title: Bearing Deg
          type: number
        nu:
          anyOf:
          - type: number
          - type: 'null'
          description: 'The F-madogram of all rows: half the mean gap between the two uniform scores.'
          title: Nu
        theta:
          anyOf:
          - type: number
          - type: 'null'
          description: (1 + 2ν)/(1 − 2ν).
          title: Theta
        theta_empirical:
          anyOf:
          - type: number
          - type: 'null'
          description: 'The madogram''s θ with the fit''s censoring and inversion: the one to set beside
            the model.'
          title: Theta Empirical
        theta_model:
          anyOf:
          - type: number
          - type: 'null'
          description: The fitted θ.
          title: Theta Model
      required:
      - x
      - y
      - n
      - distance_km
      - bearing_deg
      - nu
      - theta
      - theta_empirical
      - theta_model
      title: MaxStablePair
      type: object
    MaxStablePoint:
      description: The model at one distance.
      properties:
        distance_km:
          description: The distance between two sites.
          title: Distance Km
          type: number
        theta:
          $ref: '#/components/schemas/Estimate'
          description: 'The extremal coefficient: 1 is perfect dependence, 2 independence. χ = 2 − θ;
            for an

            inverted model, η = 1/θ.'
      required:
      - distance_km
      - theta
      title: MaxStablePoint
      type: object
    MaxStableRanked:
      description: One model's likelihood fit to the same pairs.
      properties:
        model:
          description: The process.
          enum:
          - smith
          - schlather
          - brown_resnick
          - extremal_t
          title: Model
          type: string
        inverted:
          description: Whether it is inverted.
          title: Inverted
          type: boolean
        anisotropic:
          description: Whether it is anisotropic.
          title: Anisotropic
          type: boolean
        title:
          description: The model in words.
          title: Title
          type: string
        status:
          description: As for the main fit.
          enum:
          - converged
          - on_bound
          - not_identified
          - not_converged
          title: Status
          type: string
        parameters:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: With sandwich intervals.
          title: Parameters
          type: object
        deviance:
          anyOf:
          - type: number
          - type: 'null'
          description: As for the main fit.
          title: Deviance
        clic:
          anyOf:
          - type: number
          - type: 'null'
          description: Null unless a maximum was found.
          title: Clic
        delta_clic:
          anyOf:
          - type: number
          - type: 'null'
          description: CLIC less the best model's.
          title: Delta Clic
      required:
      - model
      - inverted
      - anisotropic
      - title
      - status
      - parameters
      - deviance
      - clic
      - delta_clic
      title: MaxStableRanked
      type: object
    MaxStableRequest:
      additionalProperties: false
      description: Every column needs a site.
      properties:
        model:
          default: brown_resnick
          description: The process.
          enum:
          - smith
          - schlather
          - brown_resnick
          - extremal_t
          title: Model
          type: string
        inverted:
          default: false
          description: Fit the inverted process, which is asymptotically independent.
          title: Inverted
          type: boolean
        anisotropic:
          default: false
          description: Let dependence vary with direction, through Σ. The sites must not lie on one line.
          title: Anisotropic
          type: boolean
        fixed:
          anyOf:
          - $ref: '#/components/schemas/ProcessParameters'
          - type: 'null'
          default: null
          description: Parameters to hold at these values.
        bootstrap:
          anyOf:
          - minimum: 0
            type: integer
          - type: 'null'
          default: null
          description: '0, the default, takes intervals from a sandwich that allows for the estimated
            margins.

            20 or more takes them from resampling storms and margins instead.'
          title: Bootstrap
        confidence:
          default: 0.95
          description: The level of every interval.
          maximum: 0.999
          minimum: 0.5
          title: Confidence
          type: number
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        censoring_quantile:
          anyOf:
          - exclusiveMaximum: 1
            exclusiveMinimum: 0
            type: number
          - const: auto
            type: string
          - type: 'null'
          default: auto
          description: 'Values up to this quantile count only as not exceeding it; null censors nothing,
            for block

            maxima. `auto` is null for one event a year, or up to 150 rows at an unknown rate; otherwise
            it

            is 0.9 from 500 rows, 0.8 above 150 rows, and 0.5. The job''s request shows the choice.'
          title: Censoring Quantile
        method:
          default: likelihood
          description: Maximum composite likelihood, or the posterior from the curvature-adjusted one.
          enum:
          - likelihood
          - bayes
          title: Method
          type: string
        margins:
          anyOf:
          - $ref: '#/components/schemas/MarginChoice'
          - type: 'null'
          default: null
          description: By default, `empirical`. A `gamma_gpd` job's posterior is carried into the intervals.
        max_distance_km:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 10000000.0
            type: number
          - type: 'null'
          default: null
          description: Use only pairs of sites at most this far apart.
          title: Max Distance Km
        weight_distance_km:
          anyOf:
          - maximum: 10000000.0
            minimum: 1.0e-06
            type: number
          - type: 'null'
          default: null
          description: Weight each pair by exp(−distance/this).
          title: Weight Distance Km
        compare:
          default: []
          description: 'Other models to rank by CLIC. A name alone takes the main model''s `inverted`,
            `anisotropic`

            and fixed `smooth`.'
          items:
            anyOf:
            - enum:
              - smith
              - schlather
              - brown_resnick
              - extremal_t
              type: string
            - $ref: '#/components/schemas/MaxStableModel'
          maxItems: 24
          title: Compare
          type: array
        transects:
          anyOf:
          - additionalProperties:
              items:
                maxLength: 256
                minLength: 1
                type: string
              maxItems: 100000
              minItems: 1
              type: array
            maxProperties: 200
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Named lines of columns, each fitted alone. By default the rows, columns and diagonals
            of a

            regular grid; {} for none.'
          title: Transects
        verdict:
          default: true
          description: Check the model's class against the diagnostics' verdict on up to 20 pairs.
          title: Verdict
          type: boolean
        iterations:
          default: 3000
          description: For `bayes`, the draws kept from each chain.
          minimum: 100
          title: Iterations
          type: integer
        chains:
          default: 4
          description: For `bayes`, the number of chains.
          maximum: 64
          minimum: 1
          title: Chains
          type: integer
      required:
      - data
      title: MaxStableRequest
      type: object
    MaxStableResult:
      description: Check `status` before using the parameters.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        status:
          description: '`converged` alone is a regular fit; each of the others comes with a warning.'
          enum:
          - converged
          - on_bound
          - not_identified
          - not_converged
          title: Status
          type: string
        censoring_quantile:
          anyOf:
          - type: number
          - type: 'null'
          description: The one used; null for block maxima.
          title: Censoring Quantile
        parameters:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: 'Maximum-likelihood values, or posterior medians. The intervals allow for the estimated

            margins. A parameter that is fixed or on a bound has none.'
          title: Parameters
          type: object
        on_bound:
          description: The parameters that ended on a bound.
          items:
            type: string
          title: On Bound
          type: array
        standard_errors:
          additionalProperties:
            anyOf:
            - type: number
            - type: 'null'
          description: 'The usual sandwich, which takes the margins as known: for comparison with other
            tools.'
          title: Standard Errors
          type: object
        standard_errors_with_margins:
          additionalProperties:
            anyOf:
            - type: number
            - type: 'null'
          description: The errors behind the intervals. For a range they are up to twice the usual ones.
          title: Standard Errors With Margins
          type: object
        deviance:
          anyOf:
          - type: number
          - type: 'null'
          description: −2 × the maximised composite log-likelihood, on unit Fréchet margins.
          title: Deviance
        clic:
          anyOf:
          - type: number
          - type: 'null'
          description: 'The deviance plus twice `effective_parameters`. Lower is better, among fits with
            the same

            data, margins, censoring, pairs and weights.'
          title: Clic
        effective_parameters:
          anyOf:
          - type: number
          - type: 'null'
          description: tr(J·H⁻¹), for the scores' covariance J and the Hessian H.
          title: Effective Parameters
        n:
          description: The number of rows.
          title: N
          type: integer
        pairs_used:
          description: The number of pairs in the likelihood.
          title: Pairs Used
          type: integer
        ellipse:
          anyOf:
          - $ref: '#/components/schemas/MaxStableEllipse'
          - type: 'null'
          description: For an anisotropic model.
        comparison:
          description: The main model and those in `compare`, best first.
          items:
            $ref: '#/components/schemas/MaxStableRanked'
          title: Comparison
          type: array
        convergence:
          anyOf:
          - $ref: '#/components/schemas/MaxStableConvergence'
          - type: 'null'
          description: For a Bayesian fit.
        verdicts:
          anyOf:
          - $ref: '#/components/schemas/MaxStableVerdicts'
          - type: 'null'
          description: Null if not asked for, or with fewer than 100 rows.
        extremal_coefficient:
          description: 'One curve, or two: along the major axis and across it.'
          items:
            $ref: '#/components/schemas/MaxStableCurve'
          title: Extremal Coefficient
          type: array
        reference_distance_km:
          description: The median distance of the pairs.
          title: Reference Distance Km
          type: number
        orientations:
          description: Every 7.5°.
          items:
            $ref: '#/components/schemas/MaxStableOrientation'
          title: Orientations
          type: array
        transects:
          description: Fits along lines of sites.
          items:
            $ref: '#/components/schemas/MaxStableTransect'
          title: Transects
          type: array
        madogram_bins:
          description: The madogram and the model, by distance and by direction.
          items:
            $ref: '#/components/schemas/MaxStableBin'
          title: Madogram Bins
          type: array
        madogram:
          description: Every pair used.
          items:
            $ref: '#/components/schemas/MaxStablePair'
          title: Madogram
          type: array
      required:
      - summary
      - status
      - censoring_quantile
      - parameters
      - on_bound
      - standard_errors
      - standard_errors_with_margins
      - deviance
      - clic
      - effective_parameters
      - n
      - pairs_used
      - ellipse
      - comparison
      - convergence
      - verdicts
      - extremal_coefficient
      - reference_distance_km
      - orientations
      - transects
      - madogram_bins
      - madogram
      title: MaxStableResult
      type: object
    MaxStableTransect:
      description: A fit to one line of sites, with `smooth` and `dof` held at the main fit's values.
      properties:
        name:
          description: As given, or else its first and last columns.
          title: Name
          type: string
        columns:
          description: Its columns.
          items:
            type: string
          title: Columns
          type: array
        bearing_deg:
          description: Its direction, clockwise from north in [0, 180).
          title: Bearing Deg
          type: number
        offset_km:
          description: Its distance from the centre of all sites, positive to the right of the bearing.
          title: Offset Km
          type: number
        length_km:
          description: From end to end.
          title: Length Km
          type: number
        status:
          description: Only a `converged` transect has estimates.
          enum:
          - converged
          - on_bound
          - not_identified
          - not_converged
          title: Status
          type: string
        sigma_km:
          $ref: '#/components/schemas/Estimate'
          description: σ along it.
        theta:
          $ref: '#/components/schemas/Estimate'
          description: The extremal coefficient at `reference_distance_km`.
      required:
      - name
      - columns
      - bearing_deg
      - offset_km
      - length_km
      - status
      - sigma_km
      - theta
      title: MaxStableTransect
      type: object
    MaxStableVerdicts:
      description: How many of the pairs examined fall in each of the diagnostics' classes.
      properties:
        asymptotic_dependence:
          description: These suit a max-stable model.
          title: Asymptotic Dependence
          type: integer
        asymptotic_independence:
          description: These suit an inverted one.
          title: Asymptotic Independence
          type: integer
        inconclusive:
          description: These could be either.
          title: Inconclusive
          type: integer
      required:
      - asymptotic_dependence
      - asymptotic_independence
      - inconclusive
      title: MaxStableVerdicts
      type: object
    MissingCode:
      description: Something that was read as a missing value.
      properties:
        code:
          description: The number, word or quality flag.
          title: Code
          type: string
        count:
          description: How often it occurs.
          title: Count
          type: integer
      required:
      - code
      - count
      title: MissingCode
      type: object
    MonthCriterion:
      description: The storms of one month or season, each with its largest value within it.
      properties:
        name:
          description: What it is called.
          title: Name
          type: string
        storms:
          description: The storms that pass through it.
          title: Storms
          type: integer
        observed_years:
          description: The years for which it was observed.
          title: Observed Years
          type: number
        picking_level:
          anyOf:
          - type: number
          - type: 'null'
          description: The level above which its storms were picked.
          title: Picking Level
        largest:
          anyOf:
          - type: number
          - type: 'null'
          description: The largest value in it.
          title: Largest
        threshold:
          anyOf:
          - type: number
          - type: 'null'
          description: Where its tail begins.
          title: Threshold
        exceedances:
          description: The storms above that.
          title: Exceedances
          type: integer
        shape:
          $ref: '#/components/schemas/Estimate'
          description: The tail's ξ.
        return_levels:
          description: One for each return period.
          items:
            $ref: '#/components/schemas/CriterionLevel'
          title: Return Levels
          type: array
        reason:
          anyOf:
          - type: string
          - type: 'null'
          description: Why a level or an associated value is null.
          title: Reason
        months:
          description: The calendar months, from 1.
          items:
            type: integer
          title: Months
          type: array
      required:
      - name
      - storms
      - observed_years
      - picking_level
      - largest
      - threshold
      - exceedances
      - shape
      - return_levels
      - reason
      - months
      title: MonthCriterion
      type: object
    Occurrence:
      description: The time that the primary spends in each of its classes, split by something else.
      properties:
        edges:
          description: The limits of the primary's classes; each holds its lower limit.
          items:
            type: number
          title: Edges
          type: array
        classes:
          description: The sectors, the months or the other column's classes.
          items:
            type: string
          title: Classes
          type: array
        percent:
          description: 'Of the time in which both are known: a row for each class of the primary.'
          items:
            items:
              type: number
            type: array
          title: Percent
          type: array
      required:
      - edges
      - classes
      - percent
      title: Occurrence
      type: object
    Outside:
      description: The rows of a record that lie outside a contour.
      properties:
        rows:
          description: How many do.
          title: Rows
          type: integer
        storms:
          description: 'Those rows as storms: any within 24 hours of each other are one.'
          title: Storms
          type: integer
        expected_rows:
          description: How many would, on average, if the fit were right.
          title: Expected Rows
          type: number
        predictive_storms:
          anyOf:
          - type: integer
          - type: 'null'
          description: The storms outside the predictive contour; null without one.
          title: Predictive Storms
        largest:
          description: The record's largest value of each column.
          items:
            type: number
          title: Largest
          type: array
      required:
      - rows
      - storms
      - expected_rows
      - predictive_storms
      - largest
      title: Outside
      type: object
    OwnPrior:
      additionalProperties: false
      description: A prior of your own. It is flat in the logs of the scale and the rate.
      properties:
        shape:
          $ref: '#/components/schemas/ShapePrior'
          description: On the tail's shape.
      required:
      - shape
      title: OwnPrior
      type: object
    PairCurves:
      description: How one pair's statistics move further into the tail.
      properties:
        x:
          description: The first column.
          title: X
          type: string
        y:
          description: The second column.
          title: Y
          type: string
        by_level:
          description: χ and χ̄, up to the level that five independent events exceed.
          items:
            $ref: '#/components/schemas/ChiCurvePoint'
          title: By Level
          type: array
        by_threshold:
          description: η, up to the threshold that ten independent events exceed.
          items:
            $ref: '#/components/schemas/EtaCurvePoint'
          title: By Threshold
          type: array
      required:
      - x
      - y
      - by_level
      - by_threshold
      title: PairCurves
      type: object
    PairGroup:
      description: A summary of pairs that lie alike.
      properties:
        pairs:
          description: How many pairs.
          title: Pairs
          type: integer
        separation:
          anyOf:
          - type: integer
          - type: 'null'
          description: Within a strip, how many places apart their sites stand.
          title: Separation
        distance_km:
          $ref: '#/components/schemas/SpreadOverPairs'
          description: Their distances.
        spearman:
          $ref: '#/components/schemas/SpreadOverPairs'
          description: Their ρ.
        eta:
          $ref: '#/components/schemas/SpreadOverPairs'
          description: Their η.
        chi:
          description: Their empirical χ at each of the request's `levels`.
          items:
            $ref: '#/components/schemas/SpreadOverPairs'
          title: Chi
          type: array
        verdicts:
          additionalProperties:
            type: integer
          description: How many fall in each class.
          propertyNames:
            enum:
            - asymptotic_dependence
            - asymptotic_independence
            - inconclusive
          title: Verdicts
          type: object
      required:
      - pairs
      - separation
      - distance_km
      - spearman
      - eta
      - chi
      - verdicts
      title: PairGroup
      type: object
    PairHull:
      description: The convex hull of pairs of values. The narrower it is, the stronger the dependence.
      properties:
        strip:
          anyOf:
          - type: string
          - type: 'null'
          description: The strip, if the request names any.
          title: Strip
        separation:
          anyOf:
          - type: integer
          - type: 'null'
          description: How many places apart in the strip.
          title: Separation
        distance_km:
          anyOf:
          - type: number
          - type: 'null'
          description: The pairs' median distance.
          title: Distance Km
        pairs:
          description: 'The pairs pooled: at most ten.'
          items:
            items:
              type: string
            maxItems: 2
            minItems: 2
            prefixItems:
            - type: string
            - type: string
            type: array
          title: Pairs
          type: array
        points:
          description: The corners, anticlockwise, in the data's units.
          items:
            items:
              type: number
            maxItems: 2
            minItems: 2
            prefixItems:
            - type: number
            - type: number
            type: array
          title: Points
          type: array
      required:
      - strip
      - separation
      - distance_km
      - pairs
      - points
      title: PairHull
      type: object
    PairOrientation:
      description: The pairs whose line lies within 22.5° of one bearing, either way along it.
      properties:
        name:
          description: N-S, NE-SW, E-W or SE-NW.
          title: Name
          type: string
        bearing_deg:
          description: 0, 45, 90 or 135.
          title: Bearing Deg
          type: number
        overall:
          $ref: '#/components/schemas/PairGroup'
          description: All of them. Orientations may differ in distance, so compare `by_distance`.
        by_distance:
          description: From the nearest to the farthest.
          items:
            $ref: '#/components/schemas/PairGroup'
          title: By Distance
          type: array
      required:
      - name
      - bearing_deg
      - overall
      - by_distance
      title: PairOrientation
      type: object
    PairVerdict:
      description: The verdict for two columns.
      properties:
        x:
          description: The first column.
          title: X
          type: string
        y:
          description: The second column.
          title: Y
          type: string
        verdict:
          $ref: '#/components/schemas/Verdict'
          description: The verdict.
      required:
      - x
      - y
      - verdict
      title: PairVerdict
      type: object
    Period:
      additionalProperties: false
      description: A stretch of time, in ISO 8601. A time with no offset is UTC.
      properties:
        start:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          default: null
          description: The first time kept.
          title: Start
        end:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          default: null
          description: Rows from this time on are dropped.
          title: End
      title: Period
      type: object
    PickedLevel:
      description: A reference's picking level over the record.
      properties:
        mean:
          anyOf:
          - type: number
          - type: 'null'
          description: Its mean; the level itself if it does not vary.
          title: Mean
        min:
          anyOf:
          - type: number
          - type: 'null'
          description: Its least value.
          title: Min
        max:
          anyOf:
          - type: number
          - type: 'null'
          description: Its greatest value.
          title: Max
      required:
      - mean
      - min
      - max
      title: PickedLevel
      type: object
    PickedStorm:
      description: Each storm, in the order of the peaks' rows.
      properties:
        start:
          description: The first time above the level.
          format: date-time
          title: Start
          type: string
        peak_time:
          description: When the reference peaked; with several, when one of them reached the highest rank.
          format: date-time
          title: Peak Time
          type: string
        duration_hours:
          description: From the start to the end of the last time step above the level.
          title: Duration Hours
          type: number
        cut_short:
          description: Whether it touches an outage or an end of the record.
          title: Cut Short
          type: boolean
      required:
      - start
      - peak_time
      - duration_hours
      - cut_short
      title: PickedStorm
      type: object
    PickingLevel:
      additionalProperties: false
      description: 'The level above which a reference is in a storm: a `value` or a `quantile`.'
      properties:
        value:
          anyOf:
          - type: number
          - additionalProperties:
              type: number
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: One level for every reference, or a level for each by name.
          title: Value
        quantile:
          anyOf:
          - exclusiveMaximum: 1
            exclusiveMinimum: 0
            type: number
          - type: 'null'
          default: null
          description: The share of the observed time that each reference spends at or below its level.
          title: Quantile
        varies_with:
          default: []
          description: Let the quantile's level vary smoothly with these.
          items:
            enum:
            - season
            - direction
            type: string
          maxItems: 2
          title: Varies With
          type: array
      title: PickingLevel
      type: object
    PlaneSite:
      additionalProperties: false
      description: A site on a plane.
      properties:
        x_km:
          description: Kilometres east.
          maximum: 1000000.0
          minimum: -1000000.0
          title: X Km
          type: number
        y_km:
          description: Kilometres north.
          maximum: 1000000.0
          minimum: -1000000.0
          title: Y Km
          type: number
      required:
      - x_km
      - y_km
      title: PlaneSite
      type: object
    PredictionCondition:
      additionalProperties: false
      description: One column at, or above, a level. Give `return_period` or `value`.
      properties:
        column:
          description: The column to condition on. The fit must have it as `given`.
          maxLength: 256
          minLength: 1
          title: Column
          type: string
        return_period:
          anyOf:
          - exclusiveMinimum: 0
            type: number
          - type: 'null'
          default: null
          description: The level that this column exceeds once in so many years.
          title: Return Period
        value:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: The level, in the column's own units.
          title: Value
        mode:
          default: at
          description: Whether the column is exactly at the level, or anywhere above it.
          enum:
          - at
          - above
          title: Mode
          type: string
      required:
      - column
      title: PredictionCondition
      type: object
    PredictionConditionLevel:
      description: The condition, both as a value and as a return period.
      properties:
        level:
          $ref: '#/components/schemas/Estimate'
          description: In the column's own units.
        exceedance_probability:
          $ref: '#/components/schemas/Estimate'
          description: How often this column alone exceeds the level, per event.
        return_period:
          $ref: '#/components/schemas/Estimate'
          description: The same as a return period in years; null without an event rate.
        predictive:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: The column's predictive level of that rarity, to design to; null without a prior.
          title: Predictive
        column:
          description: The column conditioned on.
          title: Column
          type: string
        mode:
          description: Whether it is at the level or above it.
          enum:
          - at
          - above
          title: Mode
          type: string
      required:
      - level
      - exceedance_probability
      - return_period
      - column
      - mode
      title: PredictionConditionLevel
      type: object
    PredictionFrequency:
      description: How often an event happens. All but `per_event` are null without an event rate.
      properties:
        per_event:
          $ref: '#/components/schemas/Estimate'
          description: The probability in one storm; with a prior, its posterior mean.
        per_year:
          $ref: '#/components/schemas/Estimate'
          description: The expected number a year.
        yearly_probability:
          $ref: '#/components/schemas/Estimate'
          description: 'The probability of one or more in a year: 1 − exp(−per_year).'
        return_period:
          $ref: '#/components/schemas/Estimate'
          description: 1/per_year, in years; null where that is 0.
      required:
      - per_event
      - per_year
      - yearly_probability
      - return_period
      title: PredictionFrequency
      type: object
    PredictionJoint:
      additionalProperties: false
      description: Several columns above their levels in one storm. Give `return_period`, `levels`, or
        both.
      properties:
        columns:
          anyOf:
          - items:
              maxLength: 256
              minLength: 1
              type: string
            maxItems: 100000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: 'The set of columns. By default, all of the fit''s if there is a `return_period`,
            and those

            in `levels` if not.'
          title: Columns
        at_least:
          anyOf:
          - minimum: 1
            type: integer
          - type: 'null'
          default: null
          description: How many of them must exceed; by default, all.
          title: At Least
        return_period:
          anyOf:
          - exclusiveMinimum: 0
            type: number
          - type: 'null'
          default: null
          description: Each column that is not in `levels` has its own level of this return period, in
            years.
          title: Return Period
        levels:
          anyOf:
          - additionalProperties:
              type: number
            maxProperties: 100000
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: Levels by column, in their own units.
          title: Levels
      title: PredictionJoint
      type: object
    PredictionJointExceedance:
      description: How often at least so many columns exceed their levels in one storm, under the fit.
      properties:
        per_event:
          $ref: '#/components/schemas/Estimate'
          description: The probability in one storm; with a prior, its posterior mean.
        per_year:
          $ref: '#/components/schemas/Estimate'
          description: The expected number a year.
        yearly_probability:
          $ref: '#/components/schemas/Estimate'
          description: 'The probability of one or more in a year: 1 − exp(−per_year).'
        return_period:
          $ref: '#/components/schemas/Estimate'
          description: 1/per_year, in years; null where that is 0.
        at_least:
          description: That number of columns.
          title: At Least
          type: integer
        levels:
          additionalProperties:
            $ref: '#/components/schemas/PredictionLevel'
          description: Each column's level.
          title: Levels
          type: object
        perfect_dependence:
          $ref: '#/components/schemas/PredictionFrequency'
          description: If all columns were always equally extreme.
        independence:
          $ref: '#/components/schemas/PredictionFrequency'
          description: If they were unrelated.
      required:
      - per_event
      - per_year
      - yearly_probability
      - return_period
      - at_least
      - levels
      - perfect_dependence
      - independence
      title: PredictionJointExceedance
      type: object
    PredictionLevel:
      description: A level of one column, and how rare it is.
      properties:
        level:
          $ref: '#/components/schemas/Estimate'
          description: In the column's own units.
        exceedance_probability:
          $ref: '#/components/schemas/Estimate'
          description: How often this column alone exceeds the level, per event.
        return_period:
          $ref: '#/components/schemas/Estimate'
          description: The same as a return period in years; null without an event rate.
        predictive:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: The column's predictive level of that rarity, to design to; null without a prior.
          title: Predictive
      required:
      - level
      - exceedance_probability
      - return_period
      title: PredictionLevel
      type: object
    PredictionQuantile:
      description: The level that a column stays under with some probability, given the condition.
      properties:
        level:
          $ref: '#/components/schemas/Estimate'
          description: In the column's own units.
        exceedance_probability:
          $ref: '#/components/schemas/Estimate'
          description: How often this column alone exceeds the level, per event.
        return_period:
          $ref: '#/components/schemas/Estimate'
          description: The same as a return period in years; null without an event rate.
        predictive:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: The column's predictive level of that rarity, to design to; null without a prior.
          title: Predictive
        probability:
          description: That probability.
          title: Probability
          type: number
        perfect_dependence:
          $ref: '#/components/schemas/Estimate'
          description: The level if this column were always exactly as extreme as the given one.
        independence:
          $ref: '#/components/schemas/Estimate'
          description: The level if it were unrelated to the given one.
      required:
      - level
      - exceedance_probability
      - return_period
      - probability
      - perfect_dependence
      - independence
      title: PredictionQuantile
      type: object
    PredictionResponse:
      description: One column's distribution given the condition, in its own units.
      properties:
        mean:
          $ref: '#/components/schemas/Estimate'
          description: Under the fit.
        perfect_dependence_mean:
          $ref: '#/components/schemas/Estimate'
          description: Under perfect dependence.
        independence_mean:
          $ref: '#/components/schemas/Estimate'
          description: Under independence.
        quantiles:
          description: One for each of the request's.
          items:
            $ref: '#/components/schemas/PredictionQuantile'
          title: Quantiles
          type: array
        also_exceeds:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          default: null
          description: The chance that it exceeds its own level of the condition's return period.
      required:
      - mean
      - perfect_dependence_mean
      - independence_mean
      - quantiles
      title: PredictionResponse
      type: object
    PredictionSite:
      description: An unobserved site's distribution given the condition.
      properties:
        quantiles:
          description: One for each of the request's.
          items:
            $ref: '#/components/schemas/PredictionSiteQuantile'
          title: Quantiles
          type: array
        also_exceeds:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          default: null
          description: The chance that it exceeds its own level of the condition's return period.
      required:
      - quantiles
      title: PredictionSite
      type: object
    PredictionSiteQuantile:
      description: A quantile at an unobserved site. There is no margin there, so it is told by its rarity.
      properties:
        probability:
          description: The probability, given the condition, of staying under the level.
          title: Probability
          type: number
        exceedance_probability:
          $ref: '#/components/schemas/Estimate'
          description: How often this column alone exceeds the level, per event.
        return_period:
          $ref: '#/components/schemas/Estimate'
          description: The same as a return period in years; null without an event rate.
      required:
      - probability
      - exceedance_probability
      - return_period
      title: PredictionSiteQuantile
      type: object
    PredictionsJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: predictions
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/PredictionsRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/PredictionsResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: PredictionsJob
      type: object
    PredictionsRequest:
      additionalProperties: false
      description: Design values from a stored fit. Give a `condition`, a `joint`, or both.
      properties:
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        fit:
          description: A successful `conditional-extremes`, `sce` or `max-stable` job.
          maxLength: 64
          minLength: 1
          title: Fit
          type: string
        condition:
          anyOf:
          - $ref: '#/components/schemas/PredictionCondition'
          - type: 'null'
          default: null
          description: Predict the other columns given this.
        quantiles:
          default:
          - 0.05
          - 0.1
          - 0.25
          - 0.5
          - 0.75
          - 0.9
          - 0.95
          description: The non-exceedance probabilities at which to report each of them.
          items:
            exclusiveMaximum: 1
            exclusiveMinimum: 0
            type: number
          maxItems: 200
          minItems: 1
          title: Quantiles
          type: array
        sites:
          anyOf:
          - additionalProperties:
              anyOf:
              - $ref: '#/components/schemas/GeographicSite'
              - $ref: '#/components/schemas/PlaneSite'
            maxProperties: 100000
            minProperties: 1
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: Unobserved sites to predict at, by name, for an `sce` fit with the `distance` model.
          title: Sites
        joint:
          anyOf:
          - $ref: '#/components/schemas/PredictionJoint'
          - type: 'null'
          default: null
          description: Find how often this happens.
        events_per_year:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000000000.0
            type: number
          - type: 'null'
          default: null
          description: Events a year among the rows that were fitted; by default, the rate of the fit's
            data.
          title: Events Per Year
        bootstrap:
          anyOf:
          - minimum: 0
            type: integer
          - type: 'null'
          default: null
          description: 'The most of the fit''s resamples or posterior draws to use for the intervals;
            0 gives none.

            The default suits the job''s size.'
          title: Bootstrap
        confidence:
          default: 0.95
          description: The level of every interval.
          maximum: 0.999
          minimum: 0.5
          title: Confidence
          type: number
      required:
      - fit
      title: PredictionsRequest
      type: object
    PredictionsResult:
      description: Design values, each beside perfect dependence and independence.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        condition:
          anyOf:
          - $ref: '#/components/schemas/PredictionConditionLevel'
          - type: 'null'
          description: Null if the request had none.
        responses:
          additionalProperties:
            $ref: '#/components/schemas/PredictionResponse'
          description: The other columns, given the condition.
          title: Responses
          type: object
        sites:
          additionalProperties:
            $ref: '#/components/schemas/PredictionSite'
          description: The unobserved sites, given the condition.
          title: Sites
          type: object
        joint:
          anyOf:
          - $ref: '#/components/schemas/PredictionJointExceedance'
          - type: 'null'
          description: Null if the request had none.
        events_per_year:
          anyOf:
          - type: number
          - type: 'null'
          description: The rate used; null if it is not known.
          title: Events Per Year
        replicates:
          description: How many of the fit's resamples or posterior draws the intervals rest on.
          title: Replicates
          type: integer
        design_advice:
          anyOf:
          - type: string
          - type: 'null'
          description: Which number to design to, and why.
          title: Design Advice
      required:
      - summary
      - condition
      - responses
      - sites
      - joint
      - events_per_year
      - replicates
      title: PredictionsResult
      type: object
    PriorEffect:
      description: The prior on the shape, beside what the data say without it.
      properties:
        mean:
          anyOf:
          - type: number
          - type: 'null'
          description: The prior's mean; null if it is flat.
          title: Mean
        sd:
          anyOf:
          - type: number
          - type: 'null'
          description: Its standard deviation; null if it is flat.
          title: Sd
        data_mean:
          anyOf:
          - type: number
          - type: 'null'
          description: The shape's posterior mean under a flat prior.
          title: Data Mean
        data_sd:
          anyOf:
          - type: number
          - type: 'null'
          description: Its standard deviation.
          title: Data Sd
        contradicted:
          description: Whether the two means are further apart than chance allows 2% of the time.
          title: Contradicted
          type: boolean
        levels:
          description: One for each return period.
          items:
            $ref: '#/components/schemas/LevelShift'
          title: Levels
          type: array
      required:
      - mean
      - sd
      - data_mean
      - data_sd
      - contradicted
      - levels
      title: PriorEffect
      type: object
    Problem:
      description: An error, as in RFC 9457.
      properties:
        type:
          default: about:blank
          description: Always `about:blank`; see `code`.
          title: Type
          type: string
        title:
          description: The name of the HTTP status.
          title: Title
          type: string
        status:
          description: The HTTP status.
          title: Status
          type: integer
        code:
          description: A stable name for programs.
          title: Code
          type: string
        detail:
          description: The cause and the remedy.
          title: Detail
          type: string
        instance:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The URL of the job, if it is a job that failed.
          title: Instance
      required:
      - title
      - status
      - code
      - detail
      title: Problem
      type: object
    ProcessParameters:
      additionalProperties: false
      description: Parameters of a spatial process. Σ has x east and y north.
      properties:
        cov11:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1.0e+18
            type: number
          - type: 'null'
          default: null
          description: Σ's variance eastwards, in km². Smith and anisotropic models have Σ in place of
            `range`.
          title: Cov11
        cov12:
          anyOf:
          - maximum: 1.0e+18
            minimum: -1.0e+18
            type: number
          - type: 'null'
          default: null
          description: Σ's covariance, in km²; positive where storms stretch from south-west to north-east.
          title: Cov12
        cov22:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1.0e+18
            type: number
          - type: 'null'
          default: null
          description: Σ's variance northwards, in km².
          title: Cov22
        range:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000000000.0
            type: number
          - type: 'null'
          default: null
          description: The distance, in km, at which (h/range)^smooth is 1.
          title: Range
        smooth:
          anyOf:
          - maximum: 2
            minimum: 0.01
            type: number
          - type: 'null'
          default: null
          description: 'The power of distance: twice the Hurst exponent.'
          title: Smooth
        dof:
          anyOf:
          - maximum: 100
            minimum: 0.2
            type: number
          - type: 'null'
          default: null
          description: The extremal-t process's degrees of freedom.
          title: Dof
      title: ProcessParameters
      type: object
    Provenance:
      description: What it takes to get the same numbers again.
      properties:
        version:
          description: The release of stormtail that ran the job.
          title: Version
          type: string
        data_hash:
          anyOf:
          - type: string
          - type: 'null'
          description: The hash of the data analysed; null if the job has none.
          title: Data Hash
        seed:
          title: Seed
          type: integer
        lineage:
          description: The data analysed, then what they came from.
          items:
            $ref: '#/components/schemas/Source'
          title: Lineage
          type: array
        fits:
          description: The jobs whose results this one used.
          items:
            type: string
          title: Fits
          type: array
        study:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The study that started this job as one of its steps.
          title: Study
        revises:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: The job of which this one is a revision.
          title: Revises
      required:
      - version
      - data_hash
      - seed
      - lineage
      - fits
      title: Provenance
      type: object
    QCurve:
      description: 'The set where l = 1: a curve for two columns and a surface for three.'
      properties:
        k:
          description: How many of each column's largest values were used.
          title: K
          type: integer
        basis:
          description: Whether values were standardised by their ranks or by the moment estimator.
          enum:
          - ranks
          - moment
          title: Basis
          type: string
        points:
          description: A point along each of the result's `directions`.
          items:
            items:
              type: number
            type: array
          title: Points
          type: array
        radii:
          description: Each point's sum of coordinates, which is 1 under asymptotic independence.
          items:
            $ref: '#/components/schemas/Estimate'
          title: Radii
          type: array
      required:
      - k
      - basis
      - points
      - radii
      title: QCurve
      type: object
    Reading:
      description: What was detected in an upload.
      properties:
        files:
          default: []
          description: One entry for each file or sheet read.
          items:
            $ref: '#/components/schemas/FileReading'
          title: Files
          type: array
        set_aside:
          default: []
          description: Files in an archive that were not read.
          items:
            $ref: '#/components/schemas/SetAside'
          title: Set Aside
          type: array
        sorted:
          default: false
          description: Whether rows had to be put in order of time.
          title: Sorted
          type: boolean
        repeats_dropped:
          default: 0
          description: Rows that repeated a time and agreed with the earlier row.
          title: Repeats Dropped
          type: integer
        conflicts_resolved:
          default: 0
          description: Times with different values, settled by the `duplicates` rule.
          title: Conflicts Resolved
          type: integer
        joins:
          default: []
          description: 'How several files were joined: `append`, `merge`, or one and then the other.'
          items:
            enum:
            - append
            - merge
            type: string
          title: Joins
          type: array
        tolerance_minutes:
          anyOf:
          - type: number
          - type: 'null'
          default: null
          description: How far a time could move to meet another file's.
          title: Tolerance Minutes
        times_moved:
          default: 0
          description: Rows whose time moved for that reason.
          title: Times Moved
          type: integer
        faults:
          default: []
          description: Where the suspect values and the changes are.
          items:
            $ref: '#/components/schemas/Fault'
          title: Faults
          type: array
      title: Reading
      type: object
    ReferenceBand:
      description: A statistic's sampling spread at each `spearman`; null where the samples are too short.
      properties:
        level:
          anyOf:
          - type: number
          - type: 'null'
          description: χ's level; null for η.
          title: Level
        lower:
          description: The 2.5% point.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Lower
          type: array
        median:
          description: The median.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Median
          type: array
        upper:
          description: The 97.5% point.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Upper
          type: array
      required:
      - level
      - lower
      - median
      - upper
      title: ReferenceBand
      type: object
    ReferenceBands:
      description: What one reference family gives for samples of the data's size and ties.
      properties:
        family:
          description: The family. For a pair, Brown-Resnick is the same as Smith.
          enum:
          - smith
          - logistic
          - gaussian
          - inverted_logistic
          - schlather
          - extremal_t
          - student_t
          title: Family
          type: string
        class:
          description: The family's true class.
          enum:
          - asymptotic_dependence
          - asymptotic_independence
          - inconclusive
          title: Class
          type: string
        scored:
          description: Whether the verdict weighs this family.
          title: Scored
          type: boolean
        n:
          description: 'The rows in each simulated sample: the effective size of most of the pairs.'
          title: N
          type: integer
        spearman:
          description: The values of ρ, over the range that the family reaches.
          items:
            type: number
          title: Spearman
          type: array
        eta:
          $ref: '#/components/schemas/ReferenceBand'
          description: η by the request's model and quantile.
        chi:
          description: The empirical χ at each of the request's `levels`.
          items:
            $ref: '#/components/schemas/ReferenceBand'
          title: Chi
          type: array
      required:
      - family
      - class
      - scored
      - n
      - spearman
      - eta
      - chi
      title: ReferenceBands
      type: object
    ResponseLevel:
      description: The level that a storm's largest response passes once in a period, on average.
      properties:
        period:
          description: In years.
          title: Period
          type: number
        level:
          $ref: '#/components/schemas/Estimate'
          description: With a prior, the posterior median and interval; without, the estimate.
        predictive:
          anyOf:
          - type: number
          - type: 'null'
          description: 'The level to design to: the one that is passed once in the period when the uncertainty
            of the

            fit is counted. Null without a prior.'
          title: Predictive
        hs:
          $ref: '#/components/schemas/Estimate'
          description: The significant wave height of that period.
        storm_peak:
          anyOf:
          - type: number
          - type: 'null'
          description: The median peak Hs of the storms in which `level` is passed.
          title: Storm Peak
        shortcut:
          anyOf:
          - type: number
          - type: 'null'
          description: The median largest response in three hours of the sea state `hs`. It is not for
            design.
          title: Shortcut
        shortcut_period:
          anyOf:
          - type: number
          - type: 'null'
          description: 'The return period that the shortcut really has, in years; null if nearly every
            storm passes

            it.'
          title: Shortcut Period
        cross_check:
          $ref: '#/components/schemas/Estimate'
          description: '`level` by Tromans and Vanderschuren''s route; null where that does not apply.'
        cross_check_predictive:
          anyOf:
          - type: number
          - type: 'null'
          description: '`predictive` by that route.'
          title: Cross Check Predictive
        in_record:
          anyOf:
          - type: number
          - type: 'null'
          description: 'The level that the record''s own storms give, with no tail fitted; null for a
            period of over

            a third of the record.'
          title: In Record
      required:
      - period
      - level
      - predictive
      - hs
      - storm_peak
      - shortcut
      - shortcut_period
      - cross_check
      - cross_check_predictive
      - in_record
      title: ResponseLevel
      type: object
    ResponseOwnLaw:
      additionalProperties: false
      description: 'One cycle of a response. Each parameter is a number, or an expression of `hs`, `tz`,
        `tm01`,

        `tp` and `depth`.'
      properties:
        distribution:
          default: weibull
          description: 'With y = (response − location)/scale, the probability of being above is exp(−y^shape),

            1 − exp(−exp(−y)) or Φ(−log(y)/shape).'
          enum:
          - weibull
          - gumbel
          - lognormal
          title: Distribution
          type: string
        scale:
          anyOf:
          - type: number
          - maxLength: 2000
            minLength: 1
            pattern: ^[^\x00]*$
            type: string
          description: Such as `0.4*hs^2/tz`.
          title: Scale
        shape:
          anyOf:
          - type: number
          - maxLength: 2000
            minLength: 1
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          description: By default 2 for a Weibull, which is Rayleigh's law. A Gumbel has none.
          title: Shape
        location:
          anyOf:
          - type: number
          - maxLength: 2000
            minLength: 1
            pattern: ^[^\x00]*$
            type: string
          default: 0.0
          description: Such as a mean load.
          title: Location
        cycles_per_hour:
          anyOf:
          - type: number
          - maxLength: 2000
            minLength: 1
            pattern: ^[^\x00]*$
            type: string
          default: 3600/tz
          description: If the law is that of the largest response in three hours, `1/3`.
          title: Cycles Per Hour
        name:
          default: response
          description: What to call it.
          maxLength: 256
          minLength: 1
          title: Name
          type: string
      required:
      - scale
      title: ResponseOwnLaw
      type: object
    ResponsePeriod:
      additionalProperties: false
      description: 'The wave period: a `column` in seconds, or one `steepness` for every sea.'
      properties:
        column:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: The column of periods.
          title: Column
        kind:
          description: Zero-crossing (or Tm02), mean, or peak period.
          enum:
          - tz
          - tm01
          - tp
          title: Kind
          type: string
        steepness:
          anyOf:
          - exclusiveMaximum: 1
            exclusiveMinimum: 0
            type: number
          - type: 'null'
          default: null
          description: 'For a record without periods, 2πHs/(gT²) by that kind of T: about 0.06 by `tz`
            in storms.'
          title: Steepness
        peak_enhancement:
          default: 3.3
          description: Of the JONSWAP spectrum from which the other kinds of period follow.
          maximum: 10
          minimum: 1
          title: Peak Enhancement
          type: number
      required:
      - kind
      title: ResponsePeriod
      type: object
    RowLabels:
      additionalProperties: false
      description: Names for the rows, such as events or years.
      properties:
        name:
          description: What the rows are, such as `year`.
          maxLength: 256
          minLength: 1
          title: Name
          type: string
        values:
          description: A label for each row.
          items:
            maxLength: 256
            pattern: ^[^\x00]*$
            type: string
          title: Values
          type: array
      required:
      - name
      - values
      title: RowLabels
      type: object
    SceBandCheck:
      description: Whether the fit's band from 5% to 95% holds the values at a lag.
      properties:
        inside:
          anyOf:
          - type: number
          - type: 'null'
          description: 'The share that it holds: 0.9 if the fit is right.'
          title: Inside
        standard_error:
          anyOf:
          - type: number
          - type: 'null'
          description: Of that share, counting each storm once.
          title: Standard Error
        spread:
          anyOf:
          - type: number
          - type: 'null'
          description: 'The values'' standard deviation about the fit, over the fitted one: 1 if it is
            right.'
          title: Spread
        held_out:
          description: Whether each value was predicted by a fit that had not seen its storm, as with
            `auto`.
          title: Held Out
          type: boolean
      required:
      - inside
      - standard_error
      - spread
      - held_out
      title: SceBandCheck
      type: object
    SceByDirection:
      description: The fit for storms from one direction, on margins that have had direction removed.
      properties:
        direction_deg:
          description: Where the storm comes from at the given site, clockwise from north.
          title: Direction Deg
          type: number
        storms:
          description: The storms within 30° of it.
          title: Storms
          type: integer
        range_ratio:
          $ref: '#/components/schemas/Estimate'
          description: How far their dependence reaches, over that of all storms.
        lags:
          description: By distance.
          items:
            $ref: '#/components/schemas/SceDirectedLag'
          title: Lags
          type: array
      required:
      - direction_deg
      - storms
      - range_ratio
      - lags
      title: SceByDirection
      type: object
    SceCandidate:
      description: One model that `auto` tried.
      properties:
        model:
          description: Its name.
          enum:
          - free
          - parametric_alpha
          - distance
          title: Model
          type: string
        anisotropic:
          description: Whether its dependence may reach further along one bearing.
          title: Anisotropic
          type: boolean
        residuals:
          description: Its residuals' margins.
          enum:
          - normal
          - delta_laplace
          - skewed
          title: Residuals
          type: string
        score:
          description: The mean quantile score on held-out storms, over the best one's. Lower is better.
          title: Score
          type: number
        standard_error:
          description: Of its gap to the best.
          title: Standard Error
          type: number
        chosen:
          description: True for the first, and simplest, whose gap is within that error.
          title: Chosen
          type: boolean
      required:
      - model
      - anisotropic
      - residuals
      - score
      - standard_error
      - chosen
      title: SceCandidate
      type: object
    SceComparison:
      description: One model on the same storms.
      properties:
        model:
          description: Its name.
          enum:
          - free
          - parametric_alpha
          - distance
          title: Model
          type: string
        parameters:
          description: How many it has.
          title: Parameters
          type: integer
        log_likelihood:
          anyOf:
          - type: number
          - type: 'null'
          description: The maximum of its pseudo-likelihood.
          title: Log Likelihood
        effective_parameters:
          anyOf:
          - type: number
          - type: 'null'
          description: The mean deviance less the deviance at the posterior mean.
          title: Effective Parameters
        dic:
          anyOf:
          - type: number
          - type: 'null'
          description: Lower is better.
          title: Dic
        delta_dic:
          anyOf:
          - type: number
          - type: 'null'
          description: 'Its excess over the least. A pseudo-likelihood overstates it: tens of units mean
            little.'
          title: Delta Dic
        convergence:
          $ref: '#/components/schemas/SceConvergence'
          description: Of its chains.
      required:
      - model
      - parameters
      - log_likelihood
      - effective_parameters
      - dic
      - delta_dic
      - convergence
      title: SceComparison
      type: object
    SceConvergence:
      description: The worst over all parameters.
      properties:
        max_rhat:
          anyOf:
          - type: number
          - type: 'null'
          description: Rank-normalised R̂, wanted below 1.05; null if a chain never moved.
          title: Max Rhat
        min_ess:
          anyOf:
          - type: number
          - type: 'null'
          description: The bulk effective size, wanted above 400.
          title: Min Ess
      required:
      - max_rhat
      - min_ess
      title: SceConvergence
      type: object
    SceDirectedLag:
      description: One of `lags`, for storms from one direction.
      properties:
        distance_km:
          description: The distance.
          title: Distance Km
          type: number
        alpha:
          $ref: '#/components/schemas/Estimate'
          description: The slope.
        conditional_mean:
          $ref: '#/components/schemas/Estimate'
          description: The remote site's mean when the given one is at `conditioning_value`.
        conditional_sd:
          $ref: '#/components/schemas/Estimate'
          description: Its standard deviation there.
        chi:
          $ref: '#/components/schemas/Estimate'
          description: The chance that the remote site is above the threshold when the given one is.
      required:
      - distance_km
      - alpha
      - conditional_mean
      - conditional_sd
      - chi
      title: SceDirectedLag
      type: object
    SceJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: sce
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/SceRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/SceResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: SceJob
      type: object
    SceLag:
      description: One lag of a transect, or one class of distances. Limits come from resampling storms.
      properties:
        alpha:
          $ref: '#/components/schemas/Estimate'
          description: The slope, from 0 to 1.
        beta:
          $ref: '#/components/schemas/Estimate'
          description: How fast the spread grows with x, from 0 to 1.
        mu:
          $ref: '#/components/schemas/Estimate'
          description: The residual's mean.
        sigma:
          $ref: '#/components/schemas/Estimate'
          description: The residual's standard deviation.
        delta:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          description: The residual's shape, 1 for Laplace and 2 for normal; null unless it is fitted.
        conditional_mean:
          $ref: '#/components/schemas/Estimate'
          description: The remote site's mean when the given one is at `conditioning_value`.
        conditional_sd:
          $ref: '#/components/schemas/Estimate'
          description: Its standard deviation there.
        chi:
          $ref: '#/components/schemas/Estimate'
          description: The chance that the remote site is above the threshold when the given one is.
        distance_km:
          description: The distance; with anisotropy, after the stretch that removes it and keeps areas.
          title: Distance Km
          type: number
        n:
          description: The values at this lag in the pseudo-likelihood.
          title: N
          type: integer
        posterior:
          $ref: '#/components/schemas/SceLagEstimates'
          description: 'Posterior means and intervals, as in the paper. They count a storm once for each
            site where

            it is extreme, so their width is wrong.'
        observed:
          $ref: '#/components/schemas/SceObserved'
          description: What the data show.
        band:
          anyOf:
          - $ref: '#/components/schemas/SceBandCheck'
          - type: 'null'
          default: null
          description: How well the fit's band holds them.
      required:
      - alpha
      - beta
      - mu
      - sigma
      - delta
      - conditional_mean
      - conditional_sd
      - chi
      - distance_km
      - n
      - posterior
      - observed
      title: SceLag
      type: object
    SceLagEstimates:
      description: Given x at one site, another is αx + x^β·(μ + σZ).
      properties:
        alpha:
          $ref: '#/components/schemas/Estimate'
          description: The slope, from 0 to 1.
        beta:
          $ref: '#/components/schemas/Estimate'
          description: How fast the spread grows with x, from 0 to 1.
        mu:
          $ref: '#/components/schemas/Estimate'
          description: The residual's mean.
        sigma:
          $ref: '#/components/schemas/Estimate'
          description: The residual's standard deviation.
        delta:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          description: The residual's shape, 1 for Laplace and 2 for normal; null unless it is fitted.
        conditional_mean:
          $ref: '#/components/schemas/Estimate'
          description: The remote site's mean when the given one is at `conditioning_value`.
        conditional_sd:
          $ref: '#/components/schemas/Estimate'
          description: Its standard deviation there.
        chi:
          $ref: '#/components/schemas/Estimate'
          description: The chance that the remote site is above the threshold when the given one is.
      required:
      - alpha
      - beta
      - mu
      - sigma
      - delta
      - conditional_mean
      - conditional_sd
      - chi
      title: SceLagEstimates
      type: object
    SceObserved:
      description: 'The data at a lag: those with the given site within 0.5 of `conditioning_value`, or
        else

        the nearest 20.'
      properties:
        n:
          description: How many values those are.
          title: N
          type: integer
        conditioning_value:
          anyOf:
          - type: number
          - type: 'null'
          description: The given site's mean among them.
          title: Conditioning Value
        mean:
          anyOf:
          - type: number
          - type: 'null'
          description: The remote site's mean among them.
          title: Mean
        standard_error:
          anyOf:
          - type: number
          - type: 'null'
          description: Of that mean about the fitted one, counting each storm once.
          title: Standard Error
        fitted_mean:
          anyOf:
          - type: number
          - type: 'null'
          description: The model's mean for the same values of the given site.
          title: Fitted Mean
        sd:
          anyOf:
          - type: number
          - type: 'null'
          description: The remote site's standard deviation about the fitted mean among them.
          title: Sd
        residual_sd:
          anyOf:
          - type: number
          - type: 'null'
          description: 'The spread of all the lag''s standardised residuals: 1 if the fitted spread is
            right.'
          title: Residual Sd
        chi:
          anyOf:
          - type: number
          - type: 'null'
          description: The empirical χ at the threshold, from all values at the lag.
          title: Chi
      required:
      - n
      - conditioning_value
      - mean
      - standard_error
      - fitted_mean
      - sd
      - residual_sd
      - chi
      title: SceObserved
      type: object
    ScePairCheck:
      description: Up to 400 pairs at one distance.
      properties:
        distance_km:
          description: The distance.
          title: Distance Km
          type: number
        x:
          description: The given site.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: X
          type: array
        observed:
          description: The remote site.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Observed
          type: array
        simulated:
          description: The remote site as the fit simulates it for the same x.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Simulated
          type: array
      required:
      - distance_km
      - x
      - observed
      - simulated
      title: ScePairCheck
      type: object
    SceProfiles:
      description: Whole storms that are about 4 at one outlying site. Each list has a value a site.
      properties:
        sites:
          description: The given site, then the others by distance from it.
          items:
            type: string
          title: Sites
          type: array
        distance_km:
          description: From the given site; on a transect, negative on its shorter side.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Distance Km
          type: array
        given_from:
          anyOf:
          - type: number
          - type: 'null'
          description: The least value at the given site among these storms.
          title: Given From
        given_to:
          anyOf:
          - type: number
          - type: 'null'
          description: The greatest.
          title: Given To
        lower:
          description: The lower limit of the predictive band, at `confidence`.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Lower
          type: array
        median:
          description: The predictive median.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Median
          type: array
        upper:
          description: The upper limit.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Upper
          type: array
        inside:
          anyOf:
          - type: number
          - type: 'null'
          description: The share of the values observed at the other sites that lie in the band.
          title: Inside
        observed:
          description: Up to 30 observed storms; null is a missing value.
          items:
            items:
              anyOf:
              - type: number
              - type: 'null'
            type: array
          title: Observed
          type: array
        simulated:
          description: Three simulated storms.
          items:
            items:
              anyOf:
              - type: number
              - type: 'null'
            type: array
          title: Simulated
          type: array
      required:
      - sites
      - distance_km
      - given_from
      - given_to
      - lower
      - median
      - upper
      - inside
      - observed
      - simulated
      title: SceProfiles
      type: object
    SceRequest:
      additionalProperties: false
      description: Fit the sea at every site, given that it is extreme at one. Every column needs a site.
      properties:
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        bootstrap:
          anyOf:
          - minimum: 0
            type: integer
          - type: 'null'
          default: null
          description: The number of resamples; 0 turns resampling off. The default suits the job's size.
          title: Bootstrap
        confidence:
          default: 0.95
          description: The level of every interval.
          maximum: 0.999
          minimum: 0.5
          title: Confidence
          type: number
        model:
          anyOf:
          - enum:
            - free
            - parametric_alpha
            - distance
            - auto
            type: string
          - type: 'null'
          default: null
          description: '`free`: α, β, μ and σ for each lag of a transect. `parametric_alpha`: the same
            with

            α = exp(−(h/κ₁)^κ₂). `distance`: any layout, with that α and the rest linear between knots.

            `auto`, which is recommended: whichever predicts held-out storms best, with skewed residuals

            and anisotropy if they help. By default `free` on a transect of up to 40 lags, and `distance`

            otherwise.'
          title: Model
        quantile:
          default: 0.9
          description: The fit uses the storms where a given site is above this quantile.
          maximum: 0.999
          minimum: 0.6
          title: Quantile
          type: number
        given:
          anyOf:
          - items:
              maxLength: 256
              minLength: 1
              type: string
            maxItems: 100000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: The sites to condition on, pooled in one fit; by default, all.
          title: Given
        constrain:
          default: false
          description: 'Add Keef''s constraint, as Shooter et al. do (transect models). It can lower the
            fitted

            dependence well below the observed, which is unsafe.'
          title: Constrain
          type: boolean
        anisotropic:
          default: false
          description: Let dependence reach further along one bearing than across it (`distance`).
          title: Anisotropic
          type: boolean
        residuals:
          default: normal
          description: 'The residuals'' margins; `delta_laplace` fits their shape δ against distance,
            and

            `skewed` takes each side of their shape from the data (`distance`).'
          enum:
          - normal
          - delta_laplace
          - skewed
          title: Residuals
          type: string
        knots:
          default: 5
          description: The most knots of the curves β, μ, σ and δ (`distance`).
          maximum: 12
          minimum: 2
          title: Knots
          type: integer
        conditioning_value:
          default: 5.0
          description: 'The given site''s value, on the Laplace scale, for the conditional mean and standard

            deviation; 5 is exceeded by one storm in 297.'
          exclusiveMinimum: 0
          maximum: 30
          title: Conditioning Value
          type: number
        compare:
          default: []
          description: Other models to fit and compare by DIC.
          items:
            enum:
            - free
            - parametric_alpha
            - distance
            type: string
          maxItems: 3
          title: Compare
          type: array
        stability_quantiles:
          default:
          - 0.8
          - 0.85
          - 0.9
          - 0.95
          description: Other thresholds at which to repeat the fit; an empty list turns the check off.
          items:
            maximum: 0.999
            minimum: 0.6
            type: number
          maxItems: 20
          title: Stability Quantiles
          type: array
        iterations:
          anyOf:
          - minimum: 100
            type: integer
          - type: 'null'
          default: null
          description: Sweeps of each chain after its warm-up. The default suits the model and the size.
          title: Iterations
        chains:
          default: 4
          description: Independent chains.
          maximum: 16
          minimum: 1
          title: Chains
          type: integer
        margins:
          anyOf:
          - $ref: '#/components/schemas/MarginChoice'
          - type: 'null'
          default: null
          description: 'How each column is brought to the Laplace scale; by default a GPD above `quantile`,
            or

            `empirical` if some column has fewer than 15 exceedances.'
        covariates:
          anyOf:
          - $ref: '#/components/schemas/DependenceCovariates'
          - type: 'null'
          default: null
          description: 'With a `direction`, the result also has the dependence `by_direction`. The main
            fit, and

            what is made from it, stay those of all directions together.'
      required:
      - data
      title: SceRequest
      type: object
    SceResult:
      description: Values of the sea are on the standard Laplace scale.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        model:
          description: The model fitted; with `auto`, the one chosen.
          enum:
          - free
          - parametric_alpha
          - distance
          title: Model
          type: string
        threshold:
          description: The Laplace value of `quantile`.
          title: Threshold
          type: number
        conditioning_value:
          description: The given site's value for the conditional mean and standard deviation.
          title: Conditioning Value
          type: number
        exceedances:
          description: The exceedances of all given sites together.
          title: Exceedances
          type: integer
        storms:
          description: The storms with at least one of them.
          title: Storms
          type: integer
        step_km:
          description: A transect's step; for `distance`, the median distance to a nearest neighbour.
          title: Step Km
          type: number
        lags:
          description: By distance. Values are posterior means on a transect, and the maximum for `distance`.
          items:
            $ref: '#/components/schemas/SceLag'
          title: Lags
          type: array
        rho:
          $ref: '#/components/schemas/Estimate'
          description: The residual field's correlation over `step_km`.
        parameters:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: 'Those that belong to no lag: `rho`; `kappa1` (in steps), `kappa1_km` and `kappa2`
            of α; the

            residual correlation''s `range_km` and `smooth`; `anisotropy_ratio`, and the bearing of the

            longest reach, `anisotropy_bearing_deg`, whose limits may pass 0 or 180.'
          title: Parameters
          type: object
        posterior_parameters:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: The same from the posterior.
          title: Posterior Parameters
          type: object
        knots_km:
          description: The knots of the model `distance`.
          items:
            type: number
          title: Knots Km
          type: array
        log_likelihood:
          anyOf:
          - type: number
          - type: 'null'
          description: The maximum of the pseudo-likelihood.
          title: Log Likelihood
        constraint_cost:
          anyOf:
          - type: number
          - type: 'null'
          description: How much Keef's constraint lowers it; 0 without `constrain`.
          title: Constraint Cost
        on_bound:
          description: The parameters whose maximum is on a bound, as NAME[lag] or NAME[knot].
          items:
            type: string
          title: On Bound
          type: array
        dic:
          anyOf:
          - type: number
          - type: 'null'
          description: The deviance information criterion.
          title: Dic
        effective_parameters:
          anyOf:
          - type: number
          - type: 'null'
          description: The mean deviance less the deviance at the posterior mean.
          title: Effective Parameters
        convergence:
          $ref: '#/components/schemas/SceConvergence'
          description: Of the chains.
        block_length:
          description: The rows drawn together in resampling; 1 unless they are serially dependent.
          title: Block Length
          type: integer
        comparison:
          description: This model and those of `compare`.
          items:
            $ref: '#/components/schemas/SceComparison'
          title: Comparison
          type: array
        stability:
          description: At `quantile` and each of `stability_quantiles`.
          items:
            $ref: '#/components/schemas/SceStability'
          title: Stability
          type: array
        pair_checks:
          description: Simulated against observed pairs at up to three distances.
          items:
            $ref: '#/components/schemas/ScePairCheck'
          title: Pair Checks
          type: array
        profiles:
          $ref: '#/components/schemas/SceProfiles'
          description: Observed storms against the predictive band.
        residuals:
          anyOf:
          - enum:
            - normal
            - delta_laplace
            - skewed
            type: string
          - type: 'null'
          description: The residuals' margins, as asked for or as `auto` chose.
          title: Residuals
        candidates:
          description: With `auto`, the models tried.
          items:
            $ref: '#/components/schemas/SceCandidate'
          title: Candidates
          type: array
        by_direction:
          description: 'With a direction: every 30°, wherever there are storms.'
          items:
            $ref: '#/components/schemas/SceByDirection'
          title: By Direction
          type: array
        direction_test:
          anyOf:
          - $ref: '#/components/schemas/DirectionTest'
          - type: 'null'
          description: 'With a direction: whether the variation is more than noise.'
      required:
      - summary
      - model
      - threshold
      - conditioning_value
      - exceedances
      - storms
      - step_km
      - lags
      - rho
      - parameters
      - posterior_parameters
      - knots_km
      - log_likelihood
      - constraint_cost
      - on_bound
      - dic
      - effective_parameters
      - convergence
      - block_length
      - comparison
      - stability
      - pair_checks
      - profiles
      title: SceResult
      type: object
    SceStability:
      description: The fit at one threshold, with a value for each of `lags`.
      properties:
        quantile:
          description: The threshold.
          title: Quantile
          type: number
        status:
          description: '`ok`, or the code of the reason why the lists are empty.'
          title: Status
          type: string
        alpha:
          description: The slope.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Alpha
          type: array
        beta:
          description: The growth of the spread.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Beta
          type: array
        conditional_mean:
          description: At `conditioning_value`.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Conditional Mean
          type: array
        conditional_sd:
          description: At `conditioning_value`.
          items:
            anyOf:
            - type: number
            - type: 'null'
          title: Conditional Sd
          type: array
      required:
      - quantile
      - status
      - alpha
      - beta
      - conditional_mean
      - conditional_sd
      title: SceStability
      type: object
    SeaState:
      description: A point of a contour at which to check a structure.
      properties:
        name:
          description: Where on the contour it is.
          title: Name
          type: string
        values:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: Each column's value there.
          title: Values
          type: object
        predictive:
          anyOf:
          - additionalProperties:
              type: number
            type: object
          - type: 'null'
          description: The same point of the predictive contour; null without one.
          title: Predictive
      required:
      - name
      - values
      - predictive
      title: SeaState
      type: object
    Sector:
      additionalProperties: false
      description: Directions clockwise from `from_deg` up to `to_deg`; it may cross north.
      properties:
        column:
          description: The column of directions, in degrees from north.
          maxLength: 256
          minLength: 1
          title: Column
          type: string
        from_deg:
          description: The first direction kept.
          maximum: 360
          minimum: 0
          title: From Deg
          type: number
        to_deg:
          description: Directions from this one on are dropped. Equal limits keep the whole circle.
          maximum: 360
          minimum: 0
          title: To Deg
          type: number
      required:
      - column
      - from_deg
      - to_deg
      title: Sector
      type: object
    SectorCriterion:
      description: The storms that pass through one sector, each with its largest value while there.
      properties:
        name:
          description: What it is called.
          title: Name
          type: string
        storms:
          description: The storms that pass through it.
          title: Storms
          type: integer
        observed_years:
          description: The years for which it was observed.
          title: Observed Years
          type: number
        picking_level:
          anyOf:
          - type: number
          - type: 'null'
          description: The level above which its storms were picked.
          title: Picking Level
        largest:
          anyOf:
          - type: number
          - type: 'null'
          description: The largest value in it.
          title: Largest
        threshold:
          anyOf:
          - type: number
          - type: 'null'
          description: Where its tail begins.
          title: Threshold
        exceedances:
          description: The storms above that.
          title: Exceedances
          type: integer
        shape:
          $ref: '#/components/schemas/Estimate'
          description: The tail's ξ.
        return_levels:
          description: One for each return period.
          items:
            $ref: '#/components/schemas/SectorCriterionLevel'
          title: Return Levels
          type: array
        reason:
          anyOf:
          - type: string
          - type: 'null'
          description: Why a level or an associated value is null.
          title: Reason
        from_deg:
          description: The first direction in the sector.
          title: From Deg
          type: number
        to_deg:
          description: The first direction past it.
          title: To Deg
          type: number
      required:
      - name
      - storms
      - observed_years
      - picking_level
      - largest
      - threshold
      - exceedances
      - shape
      - return_levels
      - reason
      - from_deg
      - to_deg
      title: SectorCriterion
      type: object
    SectorCriterionLevel:
      description: A sector's own level, and its part in each set of levels for all directions.
      properties:
        period:
          description: In years.
          title: Period
          type: number
        level:
          $ref: '#/components/schemas/Estimate'
          description: The posterior median and interval; null, with a `reason`, where the record cannot
            tell.
        predictive:
          anyOf:
          - type: number
          - type: 'null'
          description: The level to design to, which counts the uncertainty of the fit; null without a
            prior.
          title: Predictive
        exceeded:
          anyOf:
          - type: integer
          - type: 'null'
          description: The storms in the record above `level.value`.
          title: Exceeded
        due:
          description: 'How many are due: the observed years over the period.'
          title: Due
          type: number
        associated:
          additionalProperties:
            $ref: '#/components/schemas/AssociatedValue'
          description: Each associated column, when the primary peaks at `level.value`.
          title: Associated
          type: object
        balanced:
          anyOf:
          - type: number
          - type: 'null'
          description: The level to design to in this sector, so that storms pass any sector's once in
            `period`.
          title: Balanced
        norsok:
          anyOf:
          - type: number
          - type: 'null'
          description: Its predictive level at `period` × sectors/2 years, at most the all-round one at
            `period`.
          title: Norsok
      required:
      - period
      - level
      - predictive
      - exceeded
      - due
      - associated
      - balanced
      - norsok
      title: SectorCriterionLevel
      type: object
    SectorSet:
      description: A level for every sector, and how often any of them is passed.
      properties:
        name:
          description: '`own` is each sector''s predictive level at `period`, which is not safe to design
            to.'
          enum:
          - own
          - balanced
          - norsok
          title: Name
          type: string
        period:
          description: The return period asked for, in years.
          title: Period
          type: number
        sector_period:
          anyOf:
          - type: number
          - type: 'null'
          description: That of each sector's level, before any cap.
          title: Sector Period
        combined_period:
          anyOf:
          - type: number
          - type: 'null'
          description: The years between storms that pass the level of any sector.
          title: Combined Period
        exceeded:
          description: The storms in the record that do.
          title: Exceeded
          type: integer
      required:
      - name
      - period
      - sector_period
      - combined_period
      - exceeded
      title: SectorSet
      type: object
    SerialCheck:
      description: Whether consecutive rows are dependent.
      properties:
        detected:
          description: True if they are.
          title: Detected
          type: boolean
        lag_one:
          anyOf:
          - type: number
          - type: 'null'
          description: The rank correlation of consecutive rows, averaged over columns.
          title: Lag One
        block:
          description: How many consecutive rows each resample drew together.
          title: Block
          type: integer
      required:
      - detected
      - lag_one
      - block
      title: SerialCheck
      type: object
    SeriesData:
      additionalProperties: false
      description: Series sent with the request.
      examples:
      - series:
          surge:
          - -0.01
          - -0.05
          - 0.02
          wave:
          - 1.5
          - 1.83
          - null
      properties:
        series:
          additionalProperties:
            items:
              anyOf:
              - type: number
              - type: 'null'
            type: array
          description: 'The values by name. Only null is missing: 999 is taken as a value.'
          minProperties: 1
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Series
          type: object
        time:
          anyOf:
          - items:
              format: date-time
              type: string
            type: array
          - type: 'null'
          default: null
          description: The time of each row in ISO 8601; UTC unless it has an offset.
          title: Time
        sites:
          additionalProperties:
            anyOf:
            - $ref: '#/components/schemas/GeographicSite'
            - $ref: '#/components/schemas/PlaneSite'
          default: {}
          description: Where series were observed, by name.
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Sites
          type: object
        units:
          additionalProperties:
            maxLength: 256
            minLength: 1
            type: string
          default: {}
          description: The units of series, by name.
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Units
          type: object
        labels:
          anyOf:
          - $ref: '#/components/schemas/RowLabels'
          - type: 'null'
          default: null
          description: Names for the rows.
        events_per_year:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000000000.0
            type: number
          - type: 'null'
          default: null
          description: How many rows make a year. By default it is worked out from `time`.
          title: Events Per Year
        observed_years:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000000000000.0
            type: number
          - type: 'null'
          default: null
          description: The years of observation that the rows stand for, where they are storm peaks.
          title: Observed Years
        synthetic:
          default: false
          description: Whether the values were simulated.
          title: Synthetic
          type: boolean
        mask:
          anyOf:
          - items:
              $ref: '#/components/schemas/Mask'
            maxItems: 1000
            type: array
          - type: 'null'
          default: null
          description: Stretches of false values, such as those in the dataset's `reading.faults`.
          title: Mask
        period:
          anyOf:
          - $ref: '#/components/schemas/Period'
          - type: 'null'
          default: null
          description: Keep this period. It removes years as well as events.
        months:
          anyOf:
          - items:
              maximum: 12
              minimum: 1
              type: integer
            maxItems: 12
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: Keep these months. It removes events, not years.
          title: Months
        sector:
          anyOf:
          - $ref: '#/components/schemas/Sector'
          - type: 'null'
          default: null
          description: Keep this direction sector. It removes events, not years.
        columns:
          anyOf:
          - items:
              maxLength: 256
              minLength: 1
              type: string
            maxItems: 100000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: The columns to analyse; by default, all.
          title: Columns
      required:
      - series
      title: SeriesData
      type: object
    SetAside:
      description: A column, variable, sheet or file that is not a series.
      properties:
        name:
          description: Its name in the upload.
          title: Name
          type: string
        reason:
          description: Why it was left out.
          title: Reason
          type: string
      required:
      - name
      - reason
      title: SetAside
      type: object
    ShapePooling:
      description: How the columns share their tail shape. Each column's `prior` is what the others lend
        it.
      properties:
        shape:
          description: The posterior mean of the common shape.
          title: Shape
          type: number
        between_sd:
          description: The posterior mean of the standard deviation of the columns' shapes about it.
          title: Between Sd
          type: number
        correlation:
          description: 'The mean correlation of the errors in their own estimates, from the storms that
            they

            share.'
          title: Correlation
          type: number
        effective_sites:
          description: How many independent records the columns are worth together.
          title: Effective Sites
          type: number
      required:
      - shape
      - between_sd
      - correlation
      - effective_sites
      title: ShapePooling
      type: object
    ShapePrior:
      additionalProperties: false
      description: A normal prior.
      properties:
        mean:
          description: 'Its mean: for a GPD, above −1 and at most 2.'
          exclusiveMinimum: -1
          maximum: 50
          title: Mean
          type: number
        sd:
          description: Its standard deviation; 0 fixes the shape.
          maximum: 100
          minimum: 0
          title: Sd
          type: number
      required:
      - mean
      - sd
      title: ShapePrior
      type: object
    SimulatedColumn:
      description: One column of the new dataset.
      properties:
        name:
          description: Its name.
          title: Name
          type: string
        min:
          anyOf:
          - type: number
          - type: 'null'
          description: Its least value.
          title: Min
        median:
          anyOf:
          - type: number
          - type: 'null'
          description: Its median.
          title: Median
        max:
          anyOf:
          - type: number
          - type: 'null'
          description: Its greatest value.
          title: Max
      required:
      - name
      - min
      - median
      - max
      title: SimulatedColumn
      type: object
    SimulatedPair:
      description: The true dependence of two columns.
      properties:
        x:
          description: The first column.
          title: X
          type: string
        y:
          description: The second column.
          title: Y
          type: string
        distance_km:
          anyOf:
          - type: number
          - type: 'null'
          description: Null without sites.
          title: Distance Km
        spearman:
          anyOf:
          - type: number
          - type: 'null'
          description: Spearman's ρ.
          title: Spearman
        chi:
          anyOf:
          - type: number
          - type: 'null'
          description: The limit χ.
          title: Chi
        eta:
          anyOf:
          - type: number
          - type: 'null'
          description: The coefficient of tail dependence η.
          title: Eta
        chi_10:
          anyOf:
          - type: number
          - type: 'null'
          description: χ at the 0.9 quantile.
          title: Chi 10
        sample_chi_10:
          anyOf:
          - type: number
          - type: 'null'
          description: The same in the first 100,000 rows drawn; 0 if neither column exceeds.
          title: Sample Chi 10
      required:
      - x
      - y
      - distance_km
      - spearman
      - chi
      - eta
      - chi_10
      - sample_chi_10
      title: SimulatedPair
      type: object
    SimulationsJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: simulations
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/SimulationsRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/SimulationsResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: SimulationsJob
      type: object
    SimulationsRequest:
      additionalProperties: false
      description: Give a `process` with its parameters, or a `fit`.
      properties:
        cov11:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1.0e+18
            type: number
          - type: 'null'
          default: null
          description: Σ's variance eastwards, in km². Smith and anisotropic models have Σ in place of
            `range`.
          title: Cov11
        cov12:
          anyOf:
          - maximum: 1.0e+18
            minimum: -1.0e+18
            type: number
          - type: 'null'
          default: null
          description: Σ's covariance, in km²; positive where storms stretch from south-west to north-east.
          title: Cov12
        cov22:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1.0e+18
            type: number
          - type: 'null'
          default: null
          description: Σ's variance northwards, in km².
          title: Cov22
        range:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000000000.0
            type: number
          - type: 'null'
          default: null
          description: The distance, in km, at which (h/range)^smooth is 1.
          title: Range
        smooth:
          anyOf:
          - maximum: 2
            minimum: 0.01
            type: number
          - type: 'null'
          default: null
          description: 'The power of distance: twice the Hurst exponent.'
          title: Smooth
        dof:
          anyOf:
          - maximum: 100
            minimum: 0.2
            type: number
          - type: 'null'
          default: null
          description: The extremal-t process's degrees of freedom.
          title: Dof
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        n:
          description: The number of events.
          maximum: 1000000000
          minimum: 1
          title: N
          type: integer
        process:
          anyOf:
          - enum:
            - smith
            - schlather
            - brown_resnick
            - extremal_t
            - logistic
            - gaussian
            type: string
          - type: 'null'
          default: null
          description: '`smith` takes Σ (cov11 alone if isotropic). `schlather`, `brown_resnick`, `extremal_t`
            and

            `gaussian` take `range` or Σ, and `smooth` (default 1); `extremal_t` takes `dof` too.

            `logistic` takes `dependence`, and `gaussian` may take one `correlation` instead.'
          title: Process
        inverted:
          default: false
          description: Turn U into 1 − U, which makes a max-stable process asymptotically independent.
          title: Inverted
          type: boolean
        dependence:
          anyOf:
          - maximum: 1
            minimum: 0.001
            type: number
          - type: 'null'
          default: null
          description: 'The logistic''s γ: 1 is independence, and 0 would be perfect dependence.'
          title: Dependence
        correlation:
          anyOf:
          - maximum: 1
            minimum: -1
            type: number
          - type: 'null'
          default: null
          description: The Gaussian's correlation between every two columns.
          title: Correlation
        sites:
          anyOf:
          - additionalProperties:
              anyOf:
              - $ref: '#/components/schemas/GeographicSite'
              - $ref: '#/components/schemas/PlaneSite'
            maxProperties: 20000
            minProperties: 1
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: A column for each. With a max-stable `fit`, sites to use in place of its own.
          title: Sites
        columns:
          anyOf:
          - maximum: 20000
            minimum: 1
            type: integer
          - items:
              maxLength: 256
              minLength: 1
              type: string
            maxItems: 100000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: The number or names of the columns, for a process with no sites; two by default.
          title: Columns
        scale:
          anyOf:
          - enum:
            - frechet
            - gumbel
            - laplace
            - uniform
            - exponential
            - pareto
            - normal
            type: string
          - $ref: '#/components/schemas/GevScale'
          - type: 'null'
          default: null
          description: 'The margins: by default `frechet` for a process, and the data''s own units for
            a fit. A

            max-stable fit may take one too, and takes `frechet` by default at other `sites`.'
          title: Scale
        events_per_year:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000000000.0
            type: number
          - type: 'null'
          default: null
          description: The rate of all events, for the new dataset; by default that of the fit's data.
          title: Events Per Year
        fit:
          anyOf:
          - maxLength: 64
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A successful `max-stable`, `conditional-extremes` or `sce` job to draw from.
          title: Fit
        given:
          anyOf:
          - items:
              maxLength: 256
              minLength: 1
              type: string
            maxItems: 100000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: 'With a fit: draw storms in which one of these columns is extreme; by default,
            any.'
          title: Given
        quantile:
          anyOf:
          - exclusiveMaximum: 1
            exclusiveMinimum: 0
            type: number
          - type: 'null'
          default: null
          description: 'With a fit: extreme means above this quantile. By default it is the fit''s threshold,
            and a

            max-stable fit gives events with no condition.'
          title: Quantile
        return_period:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000000000.0
            type: number
          - type: 'null'
          default: null
          description: 'With a fit: extreme means above the level of this many years.'
          title: Return Period
      required:
      - n
      title: SimulationsRequest
      type: object
    SimulationsResult:
      description: A new dataset, marked synthetic.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        dataset:
          description: Its id.
          title: Dataset
          type: string
        n:
          description: Its rows.
          title: N
          type: integer
        events_per_year:
          anyOf:
          - type: number
          - type: 'null'
          description: How many such rows a year brings, if known.
          title: Events Per Year
        probability:
          description: The share of all events that are like these; below 1 for extreme storms.
          title: Probability
          type: number
        columns:
          description: A summary of each column.
          items:
            $ref: '#/components/schemas/SimulatedColumn'
          title: Columns
          type: array
        parameters:
          additionalProperties:
            type: number
          description: The process's parameters; empty for storms in the data's own units.
          title: Parameters
          type: object
        pairs:
          description: Up to 45 pairs, spread over the distances; empty for storms in the data's own units.
          items:
            $ref: '#/components/schemas/SimulatedPair'
          title: Pairs
          type: array
      required:
      - summary
      - dataset
      - n
      - events_per_year
      - probability
      - columns
      - parameters
      - pairs
      title: SimulationsResult
      type: object
    SiteShare:
      description: One site's part in the failures.
      properties:
        share:
          anyOf:
          - type: number
          - type: 'null'
          description: 'For a sum, count or loss over sites, its share of the total in the storms that
            fail. For any

            other region, the share of those storms in which it is the most extreme for its own climate.'
          title: Share
        level:
          anyOf:
          - type: number
          - type: 'null'
          description: 'For a count or a loss, the site''s level: as stated, or the predictive one of
            the period.'
          title: Level
        exceeded_per_event:
          anyOf:
          - type: number
          - type: 'null'
          description: For a count or a loss, the probability that one storm passes that level or does
            damage.
          title: Exceeded Per Event
        exceeded_in_failure:
          anyOf:
          - type: number
          - type: 'null'
          description: The same, given that the storm is a failure.
          title: Exceeded In Failure
        east:
          anyOf:
          - type: number
          - type: 'null'
          description: Its longitude, or x in km; null without sites.
          title: East
        north:
          anyOf:
          - type: number
          - type: 'null'
          description: Its latitude, or y in km.
          title: North
      required:
      - share
      - level
      - exceeded_per_event
      - exceeded_in_failure
      - east
      - north
      title: SiteShare
      type: object
    SiteStrip:
      description: The pairs within a named line of sites.
      properties:
        name:
          description: The strip's name.
          title: Name
          type: string
        columns:
          description: Its columns, in order.
          items:
            type: string
          title: Columns
          type: array
        overall:
          $ref: '#/components/schemas/PairGroup'
          description: All its pairs.
        by_separation:
          description: From neighbours to the two ends.
          items:
            $ref: '#/components/schemas/PairGroup'
          title: By Separation
          type: array
      required:
      - name
      - columns
      - overall
      - by_separation
      title: SiteStrip
      type: object
    Source:
      description: A dataset that a result, or another dataset, came from.
      properties:
        id:
          description: Its id, or `inline` for series sent with the request.
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          description: The name given at upload, or the file's.
          title: Name
        rows:
          description: The number of rows.
          title: Rows
          type: integer
        hash:
          description: SHA-256 of its names, times and values.
          title: Hash
          type: string
        synthetic:
          description: Whether it was simulated rather than observed.
          title: Synthetic
          type: boolean
        parent:
          anyOf:
          - type: string
          - type: 'null'
          description: The dataset it was derived from.
          title: Parent
        job:
          anyOf:
          - type: string
          - type: 'null'
          description: The job that made it.
          title: Job
      required:
      - id
      - name
      - rows
      - hash
      - synthetic
      - parent
      - job
      title: Source
      type: object
    SpatialRisk:
      description: What the dependence between the sites does to the risk.
      properties:
        perfect_dependence:
          anyOf:
          - type: number
          - type: 'null'
          description: The probability of failure in one storm if all sites were always equally extreme.
          title: Perfect Dependence
        independence:
          anyOf:
          - type: number
          - type: 'null'
          description: The same if they were unrelated; null where that is too small to simulate.
          title: Independence
        loss_curve:
          description: From where the fit holds to about 1e-7 a storm; empty for an and/or of comparisons.
          items:
            $ref: '#/components/schemas/LossPoint'
          title: Loss Curve
          type: array
        return_levels:
          description: For each of 10, 100, 1,000 and 10,000 years that the curve reaches.
          items:
            $ref: '#/components/schemas/LossLevel'
          title: Return Levels
          type: array
        expected_per_year:
          anyOf:
          - type: number
          - type: 'null'
          description: For a count or a loss, its mean total a year.
          title: Expected Per Year
        sites:
          additionalProperties:
            $ref: '#/components/schemas/SiteShare'
          description: By column.
          title: Sites
          type: object
        geographic:
          description: Whether `east` and `north` are degrees.
          title: Geographic
          type: boolean
        draws:
          description: The draws of the margins that the means and intervals rest on.
          title: Draws
          type: integer
        dependence_draws:
          description: How many of the fit's resamples or posterior draws were used with them.
          title: Dependence Draws
          type: integer
      required:
      - perfect_dependence
      - independence
      - loss_curve
      - return_levels
      - expected_per_year
      - sites
      - geographic
      - draws
      - dependence_draws
      title: SpatialRisk
      type: object
    SpectralMeasure:
      description: The directions of the events that are among the k largest in some column.
      properties:
        k:
          description: How many of each column's largest values were used.
          title: K
          type: integer
        basis:
          description: Whether values were standardised by their ranks or by the moment estimator.
          enum:
          - ranks
          - moment
          title: Basis
          type: string
        mass:
          description: The number of those events over k.
          title: Mass
          type: number
        points:
          description: Each event's standardised values, scaled to add to 1.
          items:
            items:
              type: number
            type: array
          title: Points
          type: array
        angles_deg:
          description: 'For two columns, each event''s angle: 0 if only the first is large, 90 if only
            the second.

            Empty for three.'
          items:
            type: number
          title: Angles Deg
          type: array
        distribution:
          description: 'The distribution function at each event, scaled to end at 1: the fraction of events
            with no

            greater coordinate in any column after the first.'
          items:
            type: number
          title: Distribution
          type: array
      required:
      - k
      - basis
      - mass
      - points
      - angles_deg
      - distribution
      title: SpectralMeasure
      type: object
    SpreadOverPairs:
      description: How a statistic varies among pairs; not a confidence interval. Null if none has it.
      properties:
        p10:
          anyOf:
          - type: number
          - type: 'null'
          description: The 10% point.
          title: P10
        median:
          anyOf:
          - type: number
          - type: 'null'
          description: The median.
          title: Median
        p90:
          anyOf:
          - type: number
          - type: 'null'
          description: The 90% point.
          title: P90
      required:
      - p10
      - median
      - p90
      title: SpreadOverPairs
      type: object
    StandardisingTail:
      description: The moment estimates that standardise one column.
      properties:
        k:
          description: How many of its largest values were used.
          title: K
          type: integer
        column:
          description: The column.
          title: Column
          type: string
        threshold:
          description: The (k + 1)-th largest value, b.
          title: Threshold
          type: number
        scale:
          anyOf:
          - type: number
          - type: 'null'
          description: The scale a; null, with a warning, where there is no fit.
          title: Scale
        shape:
          anyOf:
          - type: number
          - type: 'null'
          description: The shape γ.
          title: Shape
      required:
      - k
      - column
      - threshold
      - scale
      - shape
      title: StandardisingTail
      type: object
    StepState:
      description: Where a step of a study stands.
      properties:
        name:
          description: A variant's step has the variant's name after its own, in brackets.
          title: Name
          type: string
        kind:
          description: The analysis, as in its route.
          title: Kind
          type: string
        job:
          anyOf:
          - type: string
          - type: 'null'
          description: The id of its job; null until it starts, and if it never does.
          title: Job
        status:
          description: '`dismissed` if it was cancelled, or needed a step that has no result.'
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        reused:
          description: Whether the job is that of the study which this one revises.
          title: Reused
          type: boolean
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why it has no result.
        variant:
          anyOf:
          - type: string
          - type: 'null'
          description: The `sensitivity` case that it belongs to; null for a main step.
          title: Variant
      required:
      - name
      - kind
      - job
      - status
      - progress
      - reused
      - error
      - variant
      title: StepState
      type: object
    StillWaterLevelsJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: still-water-levels
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/StillWaterRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/StillWaterResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: StillWaterLevelsJob
      type: object
    StillWaterRequest:
      additionalProperties: false
      description: '`data` has a row for every high water, as the `dataset` of a tides job has.'
      properties:
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        tide:
          default: peak_tide
          description: The column of predicted peaks.
          maxLength: 256
          minLength: 1
          title: Tide
          type: string
        surge:
          default: skew_surge
          description: The column of skew surges, in the same unit.
          maxLength: 256
          minLength: 1
          title: Surge
          type: string
        level:
          default: high_water
          description: 'The name of their sum: the column whose margin this job is in a joint analysis.'
          maxLength: 256
          minLength: 1
          title: Level
          type: string
        threshold:
          anyOf:
          - $ref: '#/components/schemas/TailThreshold'
          - type: 'null'
          default: null
          description: 'Where the surge''s tail begins. By default it holds 8 tides a year, and 200 if
            there are

            enough.'
        return_periods:
          default:
          - 10.0
          - 100.0
          - 1000.0
          - 10000.0
          description: In years.
          items:
            maximum: 10000000.0
            minimum: 0.1
            type: number
          maxItems: 50
          minItems: 1
          title: Return Periods
          type: array
        prior:
          anyOf:
          - enum:
            - standard
            - none
            type: string
          - $ref: '#/components/schemas/OwnPrior'
          default: standard
          description: On the shape of the surge's tail. Without one there is no `predictive` level.
          title: Prior
        at:
          anyOf:
          - $ref: '#/components/schemas/Climate'
          - type: 'null'
          default: null
          description: 'The climate that the levels are for: a year, and a rise that may be uncertain.'
        allow_for:
          default:
          - trend
          - nodal_cycle
          - season
          - clustering
          description: 'The mean level''s trend, the tide''s nodal cycle, the months in which large surges
            and tides

            come, and surges that span several tides. An empty list takes every row as it is.'
          items:
            enum:
            - trend
            - nodal_cycle
            - season
            - clustering
            type: string
          maxItems: 4
          title: Allow For
          type: array
        basis:
          default: rate
          description: '`rate`: a T-year level is passed once in T years on average. `annual_maximum`:
            it is the

            1 − 1/T quantile of the annual maximum.'
          enum:
          - rate
          - annual_maximum
          title: Basis
          type: string
        confidence:
          default: 0.95
          description: The level of every interval.
          maximum: 0.999
          minimum: 0.5
          title: Confidence
          type: number
      required:
      - data
      title: StillWaterRequest
      type: object
    StillWaterResult:
      description: Return levels of tide and surge together.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        design_advice:
          description: Which number to design to, and why.
          title: Design Advice
          type: string
        return_levels:
          description: By the joint probability method.
          items:
            $ref: '#/components/schemas/MarginReturnLevel'
          title: Return Levels
          type: array
        direct:
          description: 'A cross-check: a tail fitted to the storms'' highest waters themselves; empty
            if none fits.'
          items:
            $ref: '#/components/schemas/MarginReturnLevel'
          title: Direct
          type: array
        basis:
          description: What a return period means here.
          enum:
          - rate
          - annual_maximum
          title: Basis
          type: string
        climate:
          $ref: '#/components/schemas/FittedClimate'
          description: The climate that the levels are for.
        trend_per_year:
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
          description: The trend of the mean high water that was removed; null if none was.
        surge:
          $ref: '#/components/schemas/SurgeTail'
          description: The skew surge's tail.
        tides:
          description: The number of high waters used.
          title: Tides
          type: integer
        observed_years:
          description: The years that they amount to.
          title: Observed Years
          type: number
        tides_per_year:
          description: High waters a year.
          title: Tides Per Year
          type: number
        highest_tide:
          description: The highest peak tide, in that climate.
          title: Highest Tide
          type: number
        highest_observed:
          description: The highest water level, as it was recorded.
          title: Highest Observed
          type: number
        extremal_index:
          description: Storms over tides, above the level that is passed twice a year; 1 without `clustering`.
          title: Extremal Index
          type: number
        tide_dependence:
          $ref: '#/components/schemas/TideDependence'
          description: Whether the surge depends on the tide's height.
        effects:
          description: For each allowance that was made, and each period.
          items:
            $ref: '#/components/schemas/LevelEffect'
          title: Effects
          type: array
        return_curve:
          description: From several times a year to beyond the longest period.
          items:
            $ref: '#/components/schemas/MarginReturnLevel'
          title: Return Curve
          type: array
      required:
      - summary
      - design_advice
      - return_levels
      - direct
      - basis
      - climate
      - trend_per_year
      - surge
      - tides
      - observed_years
      - tides_per_year
      - highest_tide
      - highest_observed
      - extremal_index
      - tide_dependence
      - effects
      - return_curve
      title: StillWaterResult
      type: object
    StoredData:
      additionalProperties: false
      description: A stored dataset.
      properties:
        mask:
          anyOf:
          - items:
              $ref: '#/components/schemas/Mask'
            maxItems: 1000
            type: array
          - type: 'null'
          default: null
          description: Stretches of false values, such as those in the dataset's `reading.faults`.
          title: Mask
        period:
          anyOf:
          - $ref: '#/components/schemas/Period'
          - type: 'null'
          default: null
          description: Keep this period. It removes years as well as events.
        months:
          anyOf:
          - items:
              maximum: 12
              minimum: 1
              type: integer
            maxItems: 12
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: Keep these months. It removes events, not years.
          title: Months
        sector:
          anyOf:
          - $ref: '#/components/schemas/Sector'
          - type: 'null'
          default: null
          description: Keep this direction sector. It removes events, not years.
        columns:
          anyOf:
          - items:
              maxLength: 256
              minLength: 1
              type: string
            maxItems: 100000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: The columns to analyse; by default, all.
          title: Columns
        dataset:
          description: The dataset's id.
          maxLength: 64
          minLength: 1
          title: Dataset
          type: string
        events_per_year:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1000000000.0
            type: number
          - type: 'null'
          default: null
          description: Rows a year before any filter; by default, the dataset's own rate.
          title: Events Per Year
      required:
      - dataset
      title: StoredData
      type: object
    StormPeaksJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: storm-peaks
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/StormPeaksRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/StormPeaksResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: StormPeaksJob
      type: object
    StormPeaksRequest:
      additionalProperties: false
      description: '`data.months` and `data.sector` keep the storms that peak in them.'
      properties:
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        reference:
          anyOf:
          - items:
              maxLength: 256
              minLength: 1
              type: string
            maxItems: 100000
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: 'A storm lasts while any of these columns is above its level. By default, the first
            column

            that is not a direction.'
          title: Reference
        threshold:
          $ref: '#/components/schemas/PickingLevel'
          default:
            value: null
            quantile: 0.9
            varies_with: []
          description: The peak-picking level; by default, the 0.9 quantile.
        separation_hours:
          default: 24
          description: Exceedances closer than this are one storm. A longer gap in the data is an outage.
          maximum: 8784
          minimum: 0
          title: Separation Hours
          type: number
        associated:
          anyOf:
          - type: boolean
          - items:
              maxLength: 256
              minLength: 1
              type: string
            maxItems: 100000
            minItems: 1
            type: array
          default: false
          description: 'Columns to read at the reference''s peak, or true for all. The others keep their
            own

            maximum in the storm.'
          title: Associated
        directions:
          additionalProperties:
            maxLength: 256
            minLength: 1
            type: string
          default: {}
          description: 'Each column''s direction column, read when that column''s value is. Others that
            look like

            directions are paired by site or name, with a warning.'
          propertyNames:
            maxLength: 256
            minLength: 1
          title: Directions
          type: object
      required:
      - data
      title: StormPeaksRequest
      type: object
    StormPeaksResult:
      description: The storms of a record, stored as a new dataset.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        dataset:
          description: 'The id of the new dataset: a row a storm, with its parent''s sites and its own
            rate.'
          title: Dataset
          type: string
        storms:
          description: The number of storms.
          title: Storms
          type: integer
        events_per_year:
          description: Storms per observed year.
          title: Events Per Year
          type: number
        observed_years:
          description: The time for which a reference was observed.
          title: Observed Years
          type: number
        rate_assumption:
          description: How the observed years were counted.
          title: Rate Assumption
          type: string
        thresholds:
          additionalProperties:
            $ref: '#/components/schemas/PickedLevel'
          description: Each reference's picking level.
          title: Thresholds
          type: object
        directions:
          additionalProperties:
            type: string
          description: Each column's direction column, as given or assumed.
          title: Directions
          type: object
        extremal_index:
          anyOf:
          - type: number
          - type: 'null'
          description: 'The intervals estimate for the exceedances of the level: about one over the number
            of time

            steps in a cluster. Null with fewer than three exceedances.'
          title: Extremal Index
        time_step_hours:
          anyOf:
          - type: number
          - type: 'null'
          description: The step in which the extremal index is counted; null for irregular times.
          title: Time Step Hours
        events:
          description: Every storm.
          items:
            $ref: '#/components/schemas/PickedStorm'
          title: Events
          type: array
      required:
      - summary
      - dataset
      - storms
      - events_per_year
      - observed_years
      - rate_assumption
      - thresholds
      - directions
      - extremal_index
      - time_step_hours
      - events
      title: StormPeaksResult
      type: object
    StudiesJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: studies
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/StudyRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/StudyResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: StudiesJob
      type: object
    StudyChanges:
      description: How a study differs from the one that it revises.
      properties:
        earlier:
          description: That study's id.
          title: Earlier
          type: string
        settings:
          description: What was changed in the main steps.
          items:
            $ref: '#/components/schemas/StudySetting'
          title: Settings
          type: array
        values:
          description: The design values that moved, came or went.
          items:
            $ref: '#/components/schemas/StudyMove'
          title: Values
          type: array
      required:
      - earlier
      - settings
      - values
      title: StudyChanges
      type: object
    StudyLevel:
      description: A value with its interval.
      properties:
        value:
          anyOf:
          - type: number
          - type: 'null'
          description: The estimate.
          title: Value
        lower:
          anyOf:
          - type: number
          - type: 'null'
          description: The lower limit; null where none was computed.
          title: Lower
        upper:
          anyOf:
          - type: number
          - type: 'null'
          description: The upper limit; null where there is none.
          title: Upper
      required:
      - value
      - lower
      - upper
      title: StudyLevel
      type: object
    StudyMove:
      description: A design value, beside what it is when something is changed.
      properties:
        step:
          description: The main step that gives it.
          title: Step
          type: string
        quantity:
          description: What it is, in words.
          title: Quantity
          type: string
        period:
          anyOf:
          - type: number
          - type: 'null'
          description: The return period in years; null for a frequency.
          title: Period
        unit:
          anyOf:
          - type: string
          - type: 'null'
          description: Null where the data do not state one.
          title: Unit
        before:
          anyOf:
          - type: number
          - type: 'null'
          description: The figure to design to without the change; null if there is none.
          title: Before
        after:
          anyOf:
          - type: number
          - type: 'null'
          description: The same with the change.
          title: After
        beyond_interval:
          description: Whether the estimate with the change lies outside the interval without it.
          title: Beyond Interval
          type: boolean
      required:
      - step
      - quantity
      - period
      - unit
      - before
      - after
      - beyond_interval
      title: StudyMove
      type: object
    StudyRequest:
      additionalProperties: false
      description: Give `steps`, or a `template` with `data` and any of its fields.
      properties:
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          anyOf:
          - oneOf:
            - $ref: '#/components/schemas/StoredData'
            - $ref: '#/components/schemas/SeriesData'
          - type: 'null'
          default: null
          description: 'For a template: the record, as a stored dataset or inline series.'
          title: Data
        return_periods:
          anyOf:
          - items:
              maximum: 10000000.0
              minimum: 1
              type: number
            maxItems: 8
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: 'In years. By default 1, 10, 100 and 10,000 offshore; 10, 100, 1,000 and 10,000
            on the coast;

            and 10 and 100 over many sites. With under ten years of data, the default stops at 100.'
          title: Return Periods
        prior:
          anyOf:
          - enum:
            - standard
            - none
            type: string
          - $ref: '#/components/schemas/OwnPrior'
          - type: 'null'
          default: null
          description: On the shape of every tail; by default, `standard`.
          title: Prior
        threshold:
          anyOf:
          - $ref: '#/components/schemas/PickingLevel'
          - type: 'null'
          default: null
          description: The level above which the sea is in a storm; by default, the 0.9 quantile.
        tail_quantile:
          anyOf:
          - exclusiveMaximum: 1
            minimum: 0.5
            type: number
          - type: 'null'
          default: null
          description: 'The share of the storms below the tail that is fitted. By default the tail holds
            the top

            quarter, and at most eight a year or 200.'
          title: Tail Quantile
        separation_hours:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 4000
            type: number
          - type: 'null'
          default: null
          description: Exceedances closer than this are one storm; by default, 24.
          title: Separation Hours
        hs:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: The column of significant wave heights, in metres; by default, told from its name.
          title: Hs
        level:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: 'The column of water levels, in metres; by default, told from its name. Offshore
            it is used

            only if named, and the crest then stands on it.'
          title: Level
        join:
          anyOf:
          - items:
              oneOf:
              - $ref: '#/components/schemas/StoredData'
              - $ref: '#/components/schemas/SeriesData'
            maxItems: 3
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: Other records, read at the times of `data`, such as waves for a tide gauge.
          title: Join
        period:
          anyOf:
          - $ref: '#/components/schemas/ResponsePeriod'
          - type: 'null'
          default: null
          description: 'The wave period: a column or a steepness, and its kind. By default, a column whose
            name

            tells its kind, such as `tp` or `tz`.'
        direction:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: The column of wave directions; by default, told from its name.
          title: Direction
        wind:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: The column of wind speeds; by default, told from its name.
          title: Wind
        sectors:
          anyOf:
          - maximum: 72
            minimum: 1
            type: integer
          - type: 'null'
          default: null
          description: The number of direction sectors; by default, 8.
          title: Sectors
        depth_m:
          anyOf:
          - maximum: 20000.0
            minimum: 0.1
            type: number
          - type: 'null'
          default: null
          description: The water depth; by default, deep.
          title: Depth M
        latitude:
          anyOf:
          - maximum: 90
            minimum: -90
            type: number
          - type: 'null'
          default: null
          description: In degrees north, for the tide; by default, the site's, or else 50.
          title: Latitude
        tidal:
          anyOf:
          - type: boolean
          - type: 'null'
          default: null
          description: 'False for a sea with no tide: the highest waters are then fitted as they are.'
          title: Tidal
        at:
          anyOf:
          - $ref: '#/components/schemas/Climate'
          - type: 'null'
          default: null
          description: The year to design for, and the rise of the sea by then; by default, the record's
            end.
        target_per_year:
          anyOf:
          - maximum: 0.1
            minimum: 1.0e-07
            type: number
          - type: 'null'
          default: null
          description: How often the overtopping may pass its limit; by default, once in the longest period.
          title: Target Per Year
        discharge_limit:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 10
            type: number
          - type: 'null'
          default: null
          description: The mean overtopping that the dike can bear, in m³/s per metre; by default, 0.01.
          title: Discharge Limit
        cot_slope:
          anyOf:
          - maximum: 20
            minimum: 1
            type: number
          - type: 'null'
          default: null
          description: The seaward slope, 4 for 1:4, which is the default.
          title: Cot Slope
        roughness:
          anyOf:
          - exclusiveMinimum: 0
            maximum: 1
            type: number
          - type: 'null'
          default: null
          description: EurOtop's γf; by default 1, a smooth or grass slope.
          title: Roughness
        toe_level:
          anyOf:
          - maximum: 1000
            minimum: -1000
            type: number
          - type: 'null'
          default: null
          description: 'The level of the bed at the toe. The depth there then limits the waves; by default,
            nothing

            does.'
          title: Toe Level
        steepness:
          anyOf:
          - maximum: 0.07
            minimum: 0.005
            type: number
          - type: 'null'
          default: null
          description: Of storm waves, 2πHm0/(gT²) with T = Tm−1,0; by default, 0.035.
          title: Steepness
        crest_level:
          anyOf:
          - maximum: 1000
            minimum: -1000
            type: number
          - type: 'null'
          default: null
          description: The crest of an existing dike, to learn how often it fails.
          title: Crest Level
        over_sites:
          anyOf:
          - $ref: '#/components/schemas/FailureOverSites'
          - type: 'null'
          default: null
          description: 'The event or loss to assess. By default, that at least half of the sites pass
            their own

            level of the longest return period in one storm.'
        template:
          anyOf:
          - enum:
            - offshore_site
            - coastal_defence
            - spatial_risk
            type: string
          - type: 'null'
          default: null
          description: '`offshore_site`: criteria, the highest wave and crest, and contours. `coastal_defence`:
            the

            still water level and the crest of a dike. `spatial_risk`: one storm over many sites.'
          title: Template
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StudyStep'
            maxItems: 200
            minItems: 1
            type: array
          - type: 'null'
          default: null
          description: In any order. A template fills them in.
          title: Steps
        sensitivity:
          anyOf:
          - items:
              $ref: '#/components/schemas/StudyVariant'
            maxItems: 20
            type: array
          - type: 'null'
          default: null
          description: 'Choices to make otherwise, to see how far the design values move. A template fills
            in

            those of the threshold, the prior and the storm separation; `[]` turns them off.'
          title: Sensitivity
        left_out:
          default: []
          description: Filled in by a template.
          items:
            $ref: '#/components/schemas/LeftOut'
          maxItems: 200
          title: Left Out
          type: array
        assumptions:
          default: []
          description: Printed in the report. A template fills them in.
          items:
            $ref: '#/components/schemas/Assumption'
          maxItems: 200
          title: Assumptions
          type: array
        steps_made_from:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: 'Filled in by a template: a digest of its fields. A request that has `steps` is
            refused if

            they no longer match, since the steps would not follow.'
          title: Steps Made From
      title: StudyRequest
      type: object
    StudyResult:
      description: The steps of a study, and the design values that they give.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        design_values:
          description: Of the main steps, in their order.
          items:
            $ref: '#/components/schemas/DesignValue'
          title: Design Values
          type: array
        steps:
          description: The main steps in the order given, then those of `sensitivity`.
          items:
            $ref: '#/components/schemas/StudyStepResult'
          title: Steps
          type: array
        left_out:
          description: What the template would have done with other data.
          items:
            $ref: '#/components/schemas/LeftOut'
          title: Left Out
          type: array
        assumptions:
          description: What the template took for granted.
          items:
            $ref: '#/components/schemas/Assumption'
          title: Assumptions
          type: array
        sensitivity:
          description: One for each variant.
          items:
            $ref: '#/components/schemas/StudySensitivity'
          title: Sensitivity
          type: array
        changes:
          anyOf:
          - $ref: '#/components/schemas/StudyChanges'
          - type: 'null'
          description: Null unless this study revises a successful one.
        records:
          description: The data that the study started from, with their hashes and faults.
          items:
            $ref: '#/components/schemas/Dataset'
          title: Records
          type: array
      required:
      - summary
      - design_values
      - steps
      - left_out
      - assumptions
      - sensitivity
      - changes
      - records
      title: StudyResult
      type: object
    StudySensitivity:
      description: The design values with one choice made otherwise.
      properties:
        name:
          description: The variant's.
          title: Name
          type: string
        factor:
          description: What kind of choice it is.
          enum:
          - threshold
          - prior
          - separation
          - other
          title: Factor
          type: string
        description:
          description: What was changed, in words.
          title: Description
          type: string
        values:
          description: The design values of the steps that it bears on.
          items:
            $ref: '#/components/schemas/StudyMove'
          title: Values
          type: array
      required:
      - name
      - factor
      - description
      - values
      title: StudySensitivity
      type: object
    StudySetting:
      description: A field of a step's request that a revision changed.
      properties:
        step:
          description: The step's name.
          title: Step
          type: string
        field:
          description: Its path, such as `threshold.quantile`; empty for a step that was added or removed.
          title: Field
          type: string
        before:
          description: Its value in the earlier study; null if it had none.
          title: Before
        after:
          description: Its value now.
          title: After
      required:
      - step
      - field
      - before
      - after
      title: StudySetting
      type: object
    StudyStep:
      additionalProperties: false
      description: One job of a study.
      properties:
        name:
          description: What other steps call it.
          maxLength: 64
          minLength: 1
          title: Name
          type: string
        kind:
          description: The analysis, as in its route, such as `storm-peaks`.
          maxLength: 256
          minLength: 1
          title: Kind
          type: string
        request:
          additionalProperties: true
          description: 'That route''s request. `{"step": NAME}` may stand for the id in any `dataset`
            or `fit`; add

            `"output": "series"` for the second dataset of `tides`.'
          title: Request
          type: object
        title:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: Its heading in the report; by default, the analysis's.
          title: Title
        unit:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: The unit of a constant, limit or loss that it solves for.
          title: Unit
        is_check:
          anyOf:
          - type: boolean
          - type: 'null'
          default: null
          description: True if it only checks another step, so that its numbers are no design values.
          title: Is Check
      required:
      - name
      - kind
      - request
      title: StudyStep
      type: object
    StudyStepResult:
      properties:
        name:
          description: A variant's step has the variant's name after its own, in brackets.
          title: Name
          type: string
        kind:
          description: The analysis, as in its route.
          title: Kind
          type: string
        job:
          anyOf:
          - type: string
          - type: 'null'
          description: The id of its job; null until it starts, and if it never does.
          title: Job
        status:
          description: '`dismissed` if it was cancelled, or needed a step that has no result.'
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        reused:
          description: Whether the job is that of the study which this one revises.
          title: Reused
          type: boolean
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why it has no result.
        variant:
          anyOf:
          - type: string
          - type: 'null'
          description: The `sensitivity` case that it belongs to; null for a main step.
          title: Variant
        title:
          description: What it does, in a few words.
          title: Title
          type: string
        summary:
          description: Its answer in a sentence or two, or why there is none.
          title: Summary
          type: string
        warnings:
          description: Those of its job.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
      required:
      - name
      - kind
      - job
      - status
      - progress
      - reused
      - error
      - variant
      - title
      - summary
      - warnings
      title: StudyStepResult
      type: object
    StudyVariant:
      additionalProperties: false
      description: One choice made otherwise. The steps that it bears on are run again.
      properties:
        name:
          description: Its heading, such as `higher threshold`.
          maxLength: 64
          minLength: 1
          title: Name
          type: string
        factor:
          default: other
          description: What kind of choice it is.
          enum:
          - threshold
          - prior
          - separation
          - other
          title: Factor
          type: string
        description:
          anyOf:
          - maxLength: 2000
            minLength: 1
            pattern: ^[^\x00]*$
            type: string
          - type: 'null'
          default: null
          description: The change in words, for the report.
          title: Description
        steps:
          additionalProperties:
            additionalProperties: true
            type: object
          description: By step, a JSON merge patch on its request.
          maxProperties: 200
          minProperties: 1
          propertyNames:
            maxLength: 64
            minLength: 1
          title: Steps
          type: object
      required:
      - name
      - steps
      title: StudyVariant
      type: object
    SurgeTail:
      description: The generalised Pareto tail of the skew surge, in the record's last year.
      properties:
        threshold:
          description: Where it starts.
          title: Threshold
          type: number
        exceedances:
          description: The tides above it.
          title: Exceedances
          type: integer
        scale:
          $ref: '#/components/schemas/Estimate'
          description: σ.
        shape:
          $ref: '#/components/schemas/Estimate'
          description: ξ, positive for a heavy tail.
        qq:
          description: From the largest surge down; thinned to at most 100.
          items:
            $ref: '#/components/schemas/MarginQuantile'
          title: Qq
          type: array
      required:
      - threshold
      - exceedances
      - scale
      - shape
      - qq
      title: SurgeTail
      type: object
    TailThreshold:
      additionalProperties: false
      description: 'Where the tail begins: exactly one of these.'
      properties:
        value:
          anyOf:
          - maximum: 1.0e+100
            minimum: -1.0e+100
            type: number
          - additionalProperties:
              maximum: 1.0e+100
              minimum: -1.0e+100
              type: number
            propertyNames:
              maxLength: 256
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: One threshold for every column, or a threshold for each by name.
          title: Value
        quantile:
          anyOf:
          - exclusiveMaximum: 1
            minimum: 0
            type: number
          - type: 'null'
          default: null
          description: Each column's sample quantile; for `gamma_gpd`, the gamma law's quantile τ.
          title: Quantile
        k:
          anyOf:
          - maximum: 1000000000
            minimum: 10
            type: integer
          - type: 'null'
          default: null
          description: The (k+1)-th largest value of each column.
          title: K
      title: TailThreshold
      type: object
    TidalConstituent:
      description: One harmonic of the tide.
      properties:
        name:
          description: Such as M2.
          title: Name
          type: string
        amplitude:
          description: In the column's unit, before the nodal correction.
          title: Amplitude
          type: number
        phase_deg:
          description: The Greenwich phase lag, for times in UTC.
          title: Phase Deg
          type: number
        cycles_per_hour:
          description: Its frequency.
          title: Cycles Per Hour
          type: number
      required:
      - name
      - amplitude
      - phase_deg
      - cycles_per_hour
      title: TidalConstituent
      type: object
    TideDependence:
      description: A test that large surges come on all tides of their month alike.
      properties:
        mean_rank:
          anyOf:
          - type: number
          - type: 'null'
          description: Of their peak tides among those of the month, from 0 to 1; ½ if they are independent.
          title: Mean Rank
        p_value:
          anyOf:
          - type: number
          - type: 'null'
          description: Of the test, with one tide a storm.
          title: P Value
      required:
      - mean_rank
      - p_value
      title: TideDependence
      type: object
    TidesJob:
      properties:
        id:
          title: Id
          type: string
        name:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: As given in the request, or changed since.
          title: Name
        labels:
          additionalProperties:
            type: string
          default: {}
          description: Your own labels, by which lists can be filtered.
          title: Labels
          type: object
        kind:
          const: tides
          description: The analysis, as in its route.
          title: Kind
          type: string
        status:
          enum:
          - accepted
          - running
          - successful
          - failed
          - dismissed
          title: Status
          type: string
        progress:
          description: From 0 to 100.
          title: Progress
          type: integer
        created:
          format: date-time
          title: Created
          type: string
        started:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Started
        finished:
          anyOf:
          - format: date-time
            type: string
          - type: 'null'
          title: Finished
        warnings:
          description: Reasons to doubt the result. Read them.
          items:
            $ref: '#/components/schemas/Caution'
          title: Warnings
          type: array
        notes:
          additionalProperties:
            type: string
          default: {}
          description: The engineer's answers to the warnings, by code.
          title: Notes
          type: object
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
          description: Why the job failed.
        provenance:
          $ref: '#/components/schemas/Provenance'
        links:
          additionalProperties:
            type: string
          description: '`self`; `cancel` until the job ends; `result`, `report`, `workbook` and `bundle`
            once it is

            successful.'
          title: Links
          type: object
        figures:
          additionalProperties:
            type: string
          description: The URL of each figure as SVG. For PNG, change the ending.
          title: Figures
          type: object
        tables:
          additionalProperties:
            type: string
          description: The URL of each table as CSV.
          title: Tables
          type: object
        steps:
          anyOf:
          - items:
              $ref: '#/components/schemas/StepState'
            type: array
          - type: 'null'
          default: null
          description: For a study, where each step stands; null for other jobs.
          title: Steps
        request:
          $ref: '#/components/schemas/TidesRequest'
          description: The request, with its defaults filled in.
        result:
          anyOf:
          - $ref: '#/components/schemas/TidesResult'
          - type: 'null'
          description: Null until the job is successful.
      required:
      - id
      - kind
      - status
      - progress
      - created
      - started
      - finished
      - warnings
      - error
      - provenance
      - links
      - figures
      - tables
      - request
      - result
      title: TidesJob
      type: object
    TidesRequest:
      additionalProperties: false
      description: '`data` is a series of water levels, with a value at least every three hours.'
      properties:
        seed:
          default: 0
          description: The same request and seed give the same numbers, on any number of workers.
          exclusiveMaximum: 9007199254740992
          minimum: 0
          title: Seed
          type: integer
        name:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: A name for the job, its downloads and any dataset that it makes. It changes no
            number.
          title: Name
        labels:
          anyOf:
          - additionalProperties:
              maxLength: 256
              type: string
            maxProperties: 50
            propertyNames:
              maxLength: 64
              minLength: 1
            type: object
          - type: 'null'
          default: null
          description: 'Your own labels, such as `{"project": "harbour"}`, by which lists can be filtered.'
          title: Labels
        data:
          description: A stored dataset or inline series.
          oneOf:
          - $ref: '#/components/schemas/StoredData'
          - $ref: '#/components/schemas/SeriesData'
          title: Data
        column:
          anyOf:
          - maxLength: 256
            minLength: 1
            type: string
          - type: 'null'
          default: null
          description: The water level; needed if there are several columns.
          title: Column
        latitude:
          anyOf:
          - maximum: 90
            minimum: -90
            type: number
          - type: 'null'
          default: null
          description: In degrees north, for the nodal corrections; by default, that of the column's site.
          title: Latitude
      required:
      - data
      title: TidesRequest
      type: object
    TidesResult:
      description: A water level as tide and surge, stored as two new datasets.
      properties:
        summary:
          description: The answer in a sentence or two.
          title: Summary
          type: string
        units:
          additionalProperties:
            anyOf:
            - type: string
            - type: 'null'
          default: {}
          description: The unit of each column, where known.
          title: Units
          type: object
        dataset:
          description: 'The id of a dataset with a row a high water: `peak_tide`, `skew_surge` and `high_water`.'
          title: Dataset
          type: string
        series:
          description: 'The id of a dataset with the rows of `data`: `tide`, which holds the mean and
            its trend, and

            `residual`.'
          title: Series
          type: string
        constituents:
          description: By falling amplitude.
          items:
            $ref: '#/components/schemas/TidalConstituent'
          title: Constituents
          type: array
        mean:
          description: The mean level, at the middle of the record.
          title: Mean
          type: number
        trend_per_year:
          anyOf:
          - type: number
          - type: 'null'
          description: Its linear trend; null for a record of under two years.
          title: Trend Per Year
        latitude:
          description: As used for the nodal corrections.
          title: Latitude
          type: number
        form_number:
          anyOf:
          - type: number
          - type: 'null'
          description: (K1 + O1)/(M2 + S2).
          title: Form Number
        tide_kind:
          description: '`semidiurnal` below a form number of 0.25, `diurnal` above 3.'
          enum:
          - semidiurnal
          - mixed
          - diurnal
          title: Tide Kind
          type: string
        explained:
          anyOf:
          - type: number
          - type: 'null'
          description: The share of the level's variance that the tide explains.
          title: Explained
        residual_sd:
          description: The standard deviation of the level less tide, mean and trend.
          title: Residual Sd
          type: number
        highest_tide:
          description: The highest predicted peak in a nodal cycle, at the mean level.
          title: Highest Tide
          type: number
        high_waters:
          description: The number of rows in the dataset of high waters.
          title: High Waters
          type: integer
        high_waters_missed:
          description: Predicted high waters within the record whose cycle was observed too little to
            have a row.
          title: High Waters Missed
          type: integer
        tides_per_year:
          description: Predicted high waters a year.
          title: Tides Per Year
          type: number
        sampling_loss:
          description: By how much the time step misses a predicted peak, on average.
          title: Sampling Loss
          type: number
      required:
      - summary
      - dataset
      - series
      - constituents
      - mean
      - trend_per_year
      - latitude
      - form_number
      - tide_kind
      - explained
      - residual_sd
      - highest_tide
      - high_waters
      - high_waters_missed
      - tides_per_year
      - sampling_loss
      title: TidesResult
      type: object
    TimeSpan:
      properties:
        start:
          description: The first row's time.
          format: date-time
          title: Start
          type: string
        end:
          description: The last row's time.
          format: date-time
          title: End
          type: string
      required:
      - start
      - end
      title: TimeSpan
      type: object
    TrendSlopes:
      description: The change for each unit of a covariate; for `time`, each year.
      properties:
        location:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: Of the location, in the column's unit.
          title: Location
          type: object
        scale:
          additionalProperties:
            $ref: '#/components/schemas/Estimate'
          description: Of the log of the scale.
          title: Scale
          type: object
      required:
      - location
      - scale
      title: TrendSlopes
      type: object
    TrendTerms:
      additionalProperties: false
      description: 'What a margin changes with: "time", and the names of columns.'
      properties:
        location:
          default: []
          description: The location is linear in these.
          items:
            maxLength: 256
            minLength: 1
            type: string
          maxItems: 6
          title: Location
          type: array
        scale:
          default: []
          description: The log of the scale is linear in these.
          items:
            maxLength: 256
            minLength: 1
            type: string
          maxItems: 6
          title: Scale
          type: array
      title: TrendTerms
      type: object
    UncertainRise:
      additionalProperties: false
      description: A normally distributed rise, in the column's unit.
      properties:
        mean:
          description: Its mean.
          maximum: 1.0e+100
          minimum: -1.0e+100
          title: Mean
          type: number
        sd:
          description: Its standard deviation.
          maximum: 1.0e+100
          minimum: 0
          title: Sd
          type: number
      required:
      - mean
      - sd
      title: UncertainRise
      type: object
    Verdict:
      description: Which class of reference processes the pair resembles, at its own Spearman ρ.
      properties:
        class:
          description: Decided where the odds pass 19 to 1; otherwise `inconclusive`.
          enum:
          - asymptotic_dependence
          - asymptotic_independence
          - inconclusive
          title: Class
          type: string
        probability_dependence:
          anyOf:
          - type: number
          - type: 'null'
          description: 'The probability of asymptotic dependence, if the pair is from one of the references
            and

            both classes were equally likely beforehand. Null, with a `reason`, if it was not scored.'
          title: Probability Dependence
        best_reference:
          anyOf:
          - enum:
            - smith
            - logistic
            - gaussian
            - inverted_logistic
            - schlather
            - extremal_t
            - student_t
            type: string
          - type: 'null'
          description: The reference family under which the pair's statistics are most likely.
          title: Best Reference
        fits_reference:
          description: 'False if the pair is unlike all the scored families: the class is only the nearer
            one.'
          title: Fits Reference
          type: boolean
        effective_n:
          description: The number of independent rows that the pair is worth, given any serial dependence.
          title: Effective N
          type: integer
        reason:
          anyOf:
          - type: string
          - type: 'null'
          default: null
          description: Why the pair was not scored against the references, if it was not.
          title: Reason
      required:
      - class
      - probability_dependence
      - best_reference
      - fits_reference
      - effective_n
      title: Verdict
      type: object
  securitySchemes:
    key:
      type: http
      scheme: bearer
security:
- {}
- key: []
