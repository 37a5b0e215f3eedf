function job = return_levels()
% Fit a tail to the synthetic storms, print the level to design to, and save the report.
% Run it from the root of the clone, with the service running: addpath examples; return_levels;

storms = call('/v1/datasets', '-F file=@examples/storms.csv');

% A list of one must be a cell, or jsonencode writes it as a single value.
request.data.dataset = storms.id;
request.data.columns = {'s1'};
request.prior = 'standard';
request.return_periods = {100};

job = post('/v1/margins?wait=60', request);
while isempty(job.finished)
    job = call([job.links.self '?wait=60'], '');
end
if ~strcmp(job.status, 'successful')
    error('The job is %s. %s', job.status, jsonencode(job.error));
end

disp(job.result.summary)
for k = 1:numel(job.warnings)
    warning('%s', job.warnings(k).message);
end
fprintf('Design to %.2f m.\n', job.result.columns.s1.return_levels(1).predictive);
download(job.links.report, '', 'report.html');
end

function answer = post(route, request)
file = tempname();
removal = onCleanup(@() delete(file));
handle = fopen(file, 'w', 'n', 'UTF-8');
fprintf(handle, '%s', jsonencode(request));
fclose(handle);
answer = call(route, ['-H "Content-Type: application/json" --data-binary "@' file '"']);
end

function answer = call(route, options)
file = tempname();
removal = onCleanup(@() delete(file));
download(route, options, file);
answer = jsondecode(fileread(file));
end

function download(route, options, file)
% This uses curl because webwrite hides the reason for a refusal, and in Octave cannot send JSON.
address = getenv('STORMTAIL_URL');
if isempty(address)
    address = 'http://localhost:8000';
end
key = getenv('STORMTAIL_API_KEY');
if ~isempty(key)
    options = [options ' -H "Authorization: Bearer ' key '"'];
end
fclose(fopen(file, 'w'));
[failed, reason] = system(sprintf( ...
    'curl -sS --fail-with-body %s -o "%s" "%s%s" 2>&1', options, file, address, route));
if failed
    error('%s%s', reason, fileread(file));
end
end
